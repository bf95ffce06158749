# What every target of the WebAssembly build needs. Included before any is added.
foreach(folder range meta concepts std)  # range-v3, for cxx20.hpp
  hodo_link_host_headers(${folder})
endforeach()
include_directories(SYSTEM ${HODO_HOST_INCLUDE_DIR})
add_compile_options(-fwasm-exceptions -include ${CMAKE_CURRENT_LIST_DIR}/cxx20.hpp)
add_link_options(-fwasm-exceptions)
