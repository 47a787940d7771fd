# Functions for Wheel.cmake, run when the wheel is put together.

# Copies the licence of the Debian package that holds a file, where there is one.
function(copy_licence file folder)
  file(REAL_PATH "${file}" file)
  execute_process(COMMAND dpkg-query --search "${file}" OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[^:]+" package "${owner}")
  if(package AND EXISTS "/usr/share/doc/${package}/copyright")
    file(MAKE_DIRECTORY "${folder}")
    file(COPY_FILE "/usr/share/doc/${package}/copyright" "${folder}/${package}.txt")
  endif()
endfunction()

# Copies the shared libraries that some binaries need. The C and C++ runtimes stay the system's,
# and so does OpenSSL, which must get the system's security updates.
function(bundle_libraries folder licences)
  file(GET_RUNTIME_DEPENDENCIES ${ARGN} RESOLVED_DEPENDENCIES_VAR libraries
       PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+|ssl|crypto)\\.so")
  file(MAKE_DIRECTORY "${folder}")
  foreach(library IN LISTS libraries)
    cmake_path(GET library FILENAME name)
    file(COPY_FILE "${library}" "${folder}/${name}")
    copy_licence("${library}" "${licences}")
  endforeach()
endfunction()
