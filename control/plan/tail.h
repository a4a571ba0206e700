/*
 * The demand beyond the runs that are planned one by one, and how the space that they leave serves
 * it. Routers are put in groups of nearby ones, and a group's members divide the hash ranges among
 * them. A larger group holds more and is slower, and the best size follows from a power law fitted
 * to the head. Control thread only.
 */
#pragma once

#include "control/plan/problem.h"

/* What the last packet of space would save in the tail: a copy in the head must save more. */
float tail_price_of_space(const struct problem *problem);

/*
 * Adds the groups to `plan`, or none if each router does as well alone. The head has been placed,
 * and covers `covered` packets. `old` is the plan in force.
 */
void tail_plan(const struct problem *problem, double covered, const struct copies *old,
               struct copies *plan);
