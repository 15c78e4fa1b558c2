cmake_minimum_required(VERSION 3.19)
project(bdnk_examples C)

find_package(bdnk 1.0 REQUIRED)

add_executable(two_frames two_frames.c)
target_link_libraries(two_frames PRIVATE bdnk::bdnk)

add_executable(coupled coupled.c)
target_link_libraries(coupled PRIVATE bdnk::bdnk)
