cmake_minimum_required(VERSION 3.20)
project(bootstrap LANGUAGES C)

set(CMAKE_C_STANDARD 99)
find_package(netsift 0.1 REQUIRED)
add_executable(bootstrap bootstrap.c)
target_link_libraries(bootstrap PRIVATE netsift::netsift)
