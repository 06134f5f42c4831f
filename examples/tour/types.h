#include <soil_spec.h>

typedef struct SEntity {
    __traits((min=-1.0, max=1.0, init=0))
    float x, y;
    __traits((zterm))
    char name[32];
} Entity;

typedef struct {
    soil_sink_t inputs[2];
    soil_source_t output;
} Node;
