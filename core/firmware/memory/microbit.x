/* The stack lies below the data, so that an overflow faults and corrupts nothing. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  STACK : ORIGIN = 0x20000000, LENGTH = 6640
  RAM   : ORIGIN = 0x20000000 + 6640, LENGTH = 16K - 6640
}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
