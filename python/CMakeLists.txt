find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  message(FATAL_ERROR "sunflock needs Python 3.11 or later, with its headers. On Debian or Ubuntu: "
                      "apt-get install python3-dev")
endif()
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "sunflock needs nanobind: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${sources})
target_compile_options(nanobind-static PRIVATE -w)
target_compile_definitions(_core PRIVATE SUNFLOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE sunflock_api)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY sunflock)

if(SKBUILD)
  include(Wheel.cmake)
else()
  # Makes this folder of the build importable, for the tests.
  file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/sunflock")
  file(GLOB modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" sunflock/*.py)
  foreach(module IN LISTS modules)
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${module}" "${CMAKE_CURRENT_BINARY_DIR}/${module}"
         SYMBOLIC)
  endforeach()
endif()
