/* Most files bring this in, and parsing it is most of the time of a build that does not optimise.
 */
#include <rte_mbuf.h>
