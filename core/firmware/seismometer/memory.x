/* The micro:bit's memory, which the MPS2 has too. The stack lies below the data, so that an
   overflow faults and corrupts nothing. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  STACK : ORIGIN = 0x20000000, LENGTH = 10K
  RAM   : ORIGIN = 0x20000000 + 10K, LENGTH = 6K
}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
