find_file(SUNFLOCK_CHART_JS chart.min.js PATH_SUFFIXES share/javascript/chart.js
          DOC "The minified bundle of Chart.js 3")
if(SUNFLOCK_CHART_JS)
  file(READ "${SUNFLOCK_CHART_JS}" chart_js)
endif()
if(NOT chart_js MATCHES "Chart\\.js v3\\.")
  message(FATAL_ERROR "sunflock needs Chart.js 3. On Debian or Ubuntu: "
                      "apt-get install libjs-chart.js")
endif()

# The page is one file: its style and scripts go into the HTML, and the HTML into a C++ source.
# The scripts share one scope, and main.js, which runs them, comes last.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS page/*.js)
list(FILTER scripts EXCLUDE REGEX "/main\\.js$")
list(APPEND scripts page/main.js)
foreach(file IN LISTS scripts)
  file(READ "${file}" text)
  string(APPEND script "${text}\n")
endforeach()
file(READ page/report.css style)
file(READ page/report.html page)
string(CONFIGURE "${page}" page @ONLY)
configure_file(page_text.cpp.in page_text.cpp @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
             ${scripts} page/report.css page/report.html "${SUNFLOCK_CHART_JS}")

sunflock_module(report HOT DEPENDS sunflock_market sunflock_network sunflock_solar sunflock_text)
target_sources(sunflock_report PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/page_text.cpp")
set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/page_text.cpp" PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)
