// Version 1: a contact has one name.

typedef struct {
  char name[48];
  int age;
} Contact;
