# An application's use of the library.
cmake_minimum_required(VERSION 3.16)
project(counter C)

add_subdirectory(../.. evstat)
add_executable(first_alarm ../../examples/first_alarm.c ${STARTUP})
target_link_libraries(first_alarm PRIVATE evstat::evstat)
