/* DPDK's headers bring these into most files, and parsing them is half of the time of a build. */
#include <x86intrin.h>
