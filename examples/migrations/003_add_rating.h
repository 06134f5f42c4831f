// Version 2: one field is renamed and narrowed, and a new one gets its init in every old block.

#include <stdint.h>
#include <soil_spec.h>

typedef struct {
  char name[48];
  __traits((was=age)) uint8_t years;
  __traits((min=1, max=5, init=3)) uint8_t rating;
} Contact;
