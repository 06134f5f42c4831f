/* Every type and trait of Soil's own. builder.test.ts builds the same specs with t. */
#include <soil_spec.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum { IDLE, WALKING = 4, DEAD = -1 } State;

typedef struct {
  __traits((min=-1.0, max=1.0, init=0.1f)) float x, y;
} Point;

typedef struct SEntity {
  __traits((zterm, init="nobody")) char name[32];
  char code[4];
  __traits((init=WALKING)) State state;
  __traits((was=position)) Point at;
  __traits((min=1, unit="kg")) uint16_t weights[2][3];
  __traits((max=UINT64_MAX - 1)) uint64_t id;
  __traits((init=true)) bool alive : 1;
  unsigned : 2;
  int32_t level : 5;
  union { uint32_t colour; uint8_t channels[4]; };
  __traits((to=SEntity, strong)) soil_ref_t target;
  soil_ref_t anything;
  soil_sink_t inputs[2];
  soil_source_t output;
  soil_string_t story;
  soil_bytes_t picture;
  soil_bigint_t gold;
  __traits((of=Point)) soil_vector_t path;
  __traits((of=float, min=0)) soil_deque_t delays;
  __traits((of=soil_ref_t, to=Entity)) soil_list_t friends;
  __traits((of=char[8])) soil_set_t tags;
  __traits((of=int64_t)) soil_sorted_set_t times;
  __traits((key=soil_string_t, of=__traits((of=int)) soil_vector_t)) soil_map_t scores;
  __traits((key=Point, of=double)) soil_sorted_map_t heights;
  __traits((bitset)) uint64_t cpus[4];
  __traits((bitset=10)) uint64_t keys;
} Entity;
