# What every target of the project has in common.

# Internal headers are included by their path from the project's root, and are never installed.
function(hodo_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE HODO_VERSION="${PROJECT_VERSION}")
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # Without fused multiply-adds the same input gives the same bytes on every processor.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
      -ffp-contract=off -fno-math-errno -fno-trapping-math $<$<BOOL:${HODO_WERROR}>:-Werror>)
  endif()
endfunction()

# The library hodo::<name>, from every source below the calling folder. Its public headers are in include/.
function(hodo_add_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(hodo_${name} STATIC ${sources})
  add_library(hodo::${name} ALIAS hodo_${name})
  set_target_properties(hodo_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(hodo_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  hodo_configure(hodo_${name})
  if(HODO_PYTHON)
    # They go into a shared module, and must be optimised as they are in the command.
    set_target_properties(hodo_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(hodo_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-semantic-interposition>)
  endif()
endfunction()
