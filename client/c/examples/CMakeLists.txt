# The examples, built against an installed polhode: cmake -S client/c/examples -B build-examples
cmake_minimum_required(VERSION 3.16)
project(polhode_examples LANGUAGES C CXX Fortran)
find_package(polhode REQUIRED)
find_file(POLHODE_FORTRAN_MODULE polhode.f90 REQUIRED)

add_executable(matrix matrix.c)
add_executable(track track.cpp)
add_executable(station station.f90 ${POLHODE_FORTRAN_MODULE})
foreach(example matrix track station)
    target_link_libraries(${example} PRIVATE polhode::polhode)
endforeach()
