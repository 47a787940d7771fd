# In a unity build each folder is one translation unit. Highway compiles a source several times
# over, once for each instruction set, so such a source must stay on its own.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
function(sunflock_keep_highway_apart)
  foreach(source IN LISTS ARGN)
    file(STRINGS "${source}" includes REGEX "hwy/foreach_target.h")
    if(includes)
      set_source_files_properties("${source}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()

# sunflock_module(<name> [HOT] [SUBFOLDERS <folders>...] [DEPENDS <targets>...])
#
# Makes the static library sunflock_<name> from the sources in the current folder and SUBFOLDERS.
# A module links only what it DEPENDS on, which keeps the layers apart. HOT marks numeric code.
function(sunflock_module name)
  cmake_parse_arguments(ARG "HOT" "" "DEPENDS;SUBFOLDERS" ${ARGN})
  add_library(sunflock_${name} STATIC)
  set_target_properties(sunflock_${name} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(folder IN ITEMS "" ${ARG_SUBFOLDERS})
    cmake_path(APPEND CMAKE_CURRENT_SOURCE_DIR "${folder}" *.cpp OUTPUT_VARIABLE pattern)
    file(GLOB sources CONFIGURE_DEPENDS "${pattern}")
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP "${name}${folder}")
    sunflock_keep_highway_apart(${sources})
    target_sources(sunflock_${name} PRIVATE ${sources})
  endforeach()
  target_link_libraries(sunflock_${name} PUBLIC sunflock_headers ${ARG_DEPENDS})
  if(ARG_HOT)
    target_compile_options(sunflock_${name} PRIVATE $<$<CONFIG:Release>:-O3>)
    # Under the sanitizers, such code takes longer to test than to optimise. They make the
    # optimiser's warnings unreliable, so those are left to the release build.
    target_compile_options(sunflock_${name} PRIVATE "$<$<BOOL:${SUNFLOCK_SANITIZE}>:-O1;-w>")
  endif()
endfunction()

# sunflock_tests(<name> [DEPENDS <targets>...])
#
# Makes the program test_<name> from the sources in the current folder, and registers it.
function(sunflock_tests name)
  cmake_parse_arguments(ARG "" "" "DEPENDS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE sunflock_test_support ${ARG_DEPENDS})
  target_compile_options(test_${name} PRIVATE -O0)  # Tests take longer to optimise than to run.
  add_test(NAME ${name} COMMAND test_${name} --gtest_brief=1)
  add_dependencies(test_programs test_${name})
endfunction()

# Adds every subfolder that has a CMakeLists.txt.
function(sunflock_add_subfolders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    get_filename_component(folder "${list}" DIRECTORY)
    add_subdirectory("${folder}")
  endforeach()
endfunction()
