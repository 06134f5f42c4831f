// The demo's types. Change them and run `make demo` again: the stored entities follow.

#include <soil_spec.h>

typedef struct SEntity {
    __traits((min=-1.0, max=1.0, init=0))
    float x, y;
    __traits((zterm))
    char name[32];
    __traits((to=Entity))
    soil_ref_t previous;
} Entity;
