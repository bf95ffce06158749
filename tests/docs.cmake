# The examples of docs/library.md are the test: its `cpp` blocks are compiled as they stand, each in a scope of its
# own, and must print its `text` blocks.
set(page ${PROJECT_SOURCE_DIR}/docs/library.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})

function(hodo_blocks_of language before after result)
  file(READ ${page} rest)
  set(blocks "")
  while(rest MATCHES "\n```${language}\n([^`]*)```(.*)")
    string(APPEND blocks "${before}${CMAKE_MATCH_1}${after}")
    set(rest "${CMAKE_MATCH_2}")
  endwhile()
  if(blocks STREQUAL "")
    message(FATAL_ERROR "${page} has no ${language} blocks")
  endif()
  set(${result} "${blocks}" PARENT_SCOPE)
endfunction()

hodo_blocks_of(cpp "{\n" "}\n" statements)
hodo_blocks_of(text "" "" expected)
string(REGEX MATCHALL "#include [^\n]*\n" includes "${statements}")
string(REGEX REPLACE "#include [^\n]*\n" "" statements "${statements}")
list(JOIN includes "" includes)
file(CONFIGURE OUTPUT library_examples.cpp CONTENT "@includes@\nusing namespace hodo;\n\nint main() {\n@statements@}\n" @ONLY)
file(CONFIGURE OUTPUT library_examples.txt CONTENT "@expected@" @ONLY)

# As a user's program would be: with the public headers alone.
add_executable(library_examples ${CMAKE_CURRENT_BINARY_DIR}/library_examples.cpp)
target_link_libraries(library_examples PRIVATE hodo::post)

function(hodo_expect_examples program)
  add_test(NAME ${program} COMMAND ${CMAKE_COMMAND} -D PROGRAM=$<TARGET_FILE:${program}>
    -D EXPECTED=${CMAKE_CURRENT_BINARY_DIR}/library_examples.txt -P ${CMAKE_CURRENT_SOURCE_DIR}/expect_output.cmake)
endfunction()
hodo_expect_examples(library_examples)
