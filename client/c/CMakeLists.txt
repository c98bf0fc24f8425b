# cmake -S client/c -B build && cmake --build build && cmake --install build
cmake_minimum_required(VERSION 3.16)
project(polhode VERSION 0.1.0 DESCRIPTION "The Earth's orientation: rotation matrices, EOP and pointing" LANGUAGES C)
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release)
endif()
option(BUILD_SHARED_LIBS "Build a shared library, and not a static one" ON)
option(POLHODE_WERROR "Take warnings as errors" OFF)

find_package(PkgConfig REQUIRED)
pkg_search_module(MSGPACK REQUIRED msgpack-c msgpack) # renamed in version 6
pkg_check_modules(CURL QUIET libcurl>=7.62)
if(CURL_FOUND)
    set(has_curl ON)
endif()
option(POLHODE_CURL "Download messages with libcurl" ${has_curl})
message(STATUS "polhode downloads with libcurl: ${POLHODE_CURL}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ../core/*.c src/*.c)
set(packages zlib libsodium ${MSGPACK_MODULE_NAME})
if(POLHODE_CURL)
    list(APPEND packages libcurl)
else()
    list(FILTER sources EXCLUDE REGEX "src/(download|remote)\\.c$")
endif()
pkg_check_modules(NEEDED REQUIRED ${packages})

add_library(polhode ${sources})
add_library(polhode::polhode ALIAS polhode)
set_target_properties(polhode PROPERTIES
    C_STANDARD 11 C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON
    VERSION ${PROJECT_VERSION} SOVERSION 0)
target_compile_definitions(polhode PRIVATE _DEFAULT_SOURCE $<$<BOOL:${POLHODE_CURL}>:POLHODE_CURL>)
# As in setup.py: a fused multiply-add or a -ffast-math from the environment would change the last bit.
target_compile_options(polhode PRIVATE -fno-fast-math -ffp-contract=off -fno-math-errno -fno-trapping-math
    -Wall -Wextra $<$<BOOL:${POLHODE_WERROR}>:-Werror>)
target_include_directories(polhode PRIVATE ${NEEDED_INCLUDE_DIRS}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(polhode PRIVATE ${NEEDED_LINK_LIBRARIES} m)

# The paths in polhode.pc count from the file itself, so that `cmake --install --prefix` works.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN packages " " pc_packages)
if(BUILD_SHARED_LIBS)
    set(pc_private .private)
endif()
configure_file(polhode.pc.in polhode.pc @ONLY)
write_basic_package_version_file(polhode-config-version.cmake COMPATIBILITY SameMajorVersion)

install(TARGETS polhode EXPORT polhode)
# A compiled Fortran module suits only the compiler that made it, so the source is installed.
install(FILES include/polhode.h fortran/polhode.f90 TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/polhode.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(EXPORT polhode NAMESPACE polhode:: FILE polhode-targets.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/polhode)
file(WRITE ${PROJECT_BINARY_DIR}/polhode-config.cmake "include(\${CMAKE_CURRENT_LIST_DIR}/polhode-targets.cmake)\n")
install(FILES ${PROJECT_BINARY_DIR}/polhode-config.cmake ${PROJECT_BINARY_DIR}/polhode-config-version.cmake
    DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/polhode)
