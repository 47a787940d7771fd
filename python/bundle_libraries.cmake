# Functions for Wheel.cmake, run when the wheel is put together.

# Copies the licences of Debian packages, and the common texts that they refer to.
function(copy_licences folder)
  file(MAKE_DIRECTORY "${folder}")
  foreach(package IN LISTS ARGN)
    set(notice "/usr/share/doc/${package}/copyright")
    if(NOT EXISTS "${notice}")
      continue()
    endif()
    file(COPY_FILE "${notice}" "${folder}/${package}.txt")
    file(READ "${notice}" text)
    string(REGEX MATCHALL "/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]" common "${text}")
    foreach(licence IN LISTS common)
      cmake_path(GET licence FILENAME name)
      file(COPY_FILE "${licence}" "${folder}/${name}.txt" RESULT may_be_absent)
    endforeach()
  endforeach()
endfunction()

# nanobind holds a copy of robin-map, whose licence heads each of its files.
function(copy_nanobind_licences folder nanobind)
  file(GLOB licence "${nanobind}/../nanobind-*.dist-info/licenses/LICENSE")
  file(COPY_FILE "${licence}" "${folder}/nanobind.txt")
  file(READ "${nanobind}/ext/robin_map/include/tsl/robin_map.h" header)
  string(FIND "${header}" "#ifndef" end)
  string(SUBSTRING "${header}" 0 ${end} notice)
  file(WRITE "${folder}/robin-map.txt" "${notice}")
endfunction()

# Copies the shared libraries that some binaries need, but for those that manylinux promises.
function(bundle_libraries folder licences)
  file(GET_RUNTIME_DEPENDENCIES ${ARGN} RESOLVED_DEPENDENCIES_VAR libraries
       PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+)\\.so")
  file(MAKE_DIRECTORY "${folder}/openssl")
  foreach(library IN LISTS libraries)
    cmake_path(GET library FILENAME name)
    string(REGEX REPLACE "^lib(ssl|crypto)\\." "openssl/\\0" target "${name}")
    file(COPY_FILE "${library}" "${folder}/${target}")
    # auditwheel looks at each library on its own. Without patchelf, the binary's path serves.
    execute_process(COMMAND patchelf --set-rpath "$ORIGIN:$ORIGIN/openssl" "${folder}/${target}")
    # By its name, since the package may list it under /lib or /usr/lib.
    execute_process(COMMAND dpkg-query --search "*/${name}" OUTPUT_VARIABLE owner ERROR_QUIET)
    string(REGEX MATCH "^[^:]+" package "${owner}")
    copy_licences("${licences}" ${package})
  endforeach()
endfunction()
