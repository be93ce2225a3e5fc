# Use an installed libafs from CMake: cmake -B build && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(hello C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(AFS REQUIRED IMPORTED_TARGET afs>=1.0)

add_executable(hello ../hello.c)
target_link_libraries(hello PRIVATE PkgConfig::AFS)
