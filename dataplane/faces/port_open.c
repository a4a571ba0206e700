#include <stdlib.h>

#include <bsd/string.h>
#include <rte_dev.h>

#include "dataplane/faces/device.h"
#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

#define RX_RING_SIZE 2048
#define TX_RING_SIZE 1024

/*
 * A received frame is sent in its own buffer, so the pool covers the receive rings, transmit rings
 * here and elsewhere, and the rings between threads. The store and the PIT hold none.
 */
static size_t buffers_for(enum port_driver driver, size_t queues, size_t workers)
{
	size_t each_queue = driver == DRIVER_AF_XDP ? 8192
	                    : driver == DRIVER_MEMIF || driver == DRIVER_AF_PACKET
	                            ? 0
	                            : RX_RING_SIZE + 2 * TX_RING_SIZE;

	return queues * each_queue + 4096 * workers;
}

size_t port_memory(const struct port_spec *spec, unsigned workers)
{
	return pool_bytes(buffers_for(spec->driver, spec->queues ? spec->queues : workers, workers),
	                  device_frame_size(spec, spec->mtu), workers + 1);
}

/* These copy each frame themselves, so they take any size and any memory. */
static bool copies_frames(const struct port_spec *spec)
{
	return spec->driver == DRIVER_AF_PACKET ||
	       (spec->driver == DRIVER_MEMIF &&
	        !(spec->args && strstr(spec->args, "zero-copy=yes")));
}

static bool refused(const struct port_spec *spec, const char *step, int status, struct error *error)
{
	return fail(error, "the device refused %s (%s); %s", step,
	            rte_strerror(status < 0 ? -status : EIO), device_advice(spec));
}

static bool configure(struct port *port, const struct port_spec *spec, struct error *error)
{
	struct rte_eth_dev_info device;
	int status = rte_eth_dev_info_get(port->id, &device);

	if (status != 0)
		return refused(spec, "to describe itself", status, error);
	uint16_t most_queues = RTE_MIN(device.max_rx_queues, device.max_tx_queues);

	if (spec->queues > most_queues)
		return fail(error, "the device has at most %u queues; lower `queues`", most_queues);
	port->queues = RTE_MIN(port->queues, most_queues);
	port->needs_dma = !copies_frames(spec);
	port->chains = device.tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS;

	uint64_t hashed = device.flow_type_rss_offloads &
	                  (RTE_ETH_RSS_L2_PAYLOAD | RTE_ETH_RSS_IP | RTE_ETH_RSS_UDP);
	/* The drivers that copy declare a limit of 1,500 that they do not have. */
	struct rte_eth_conf conf = {
		.rxmode = {.mtu = port->needs_dma ? port->mtu : RTE_ETHER_MTU,
	                   .mq_mode = port->queues > 1 && hashed ? RTE_ETH_MQ_RX_RSS
	                                                         : RTE_ETH_MQ_RX_NONE},
		.txmode.offloads = device.tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS,
		.rx_adv_conf.rss_conf.rss_hf = port->queues > 1 ? hashed : 0,
	};

	status = rte_eth_dev_configure(port->id, port->queues, port->queues, &conf);
	return status == 0 || refused(spec, "its settings", status, error);
}

/*
 * Until DPDK 24.07, the AF_XDP driver shows the kernel only as much of a pool as its buffers would
 * fill without gaps. On hugepages there are gaps, and a frame in one of the last buffers would be
 * lost.
 */
static void withhold_unmapped(struct rte_mempool *pool)
{
	size_t each = pool->header_size + pool->elt_size + pool->trailer_size;
	uintptr_t base = (uintptr_t)STAILQ_FIRST(&pool->mem_list)->addr;
	void **buffers = heap_zeroed(pool->size * sizeof(*buffers));
	unsigned count = 0;

	for (void *buffer; rte_mempool_generic_get(pool, &buffer, 1, NULL) == 0;)
		if ((uintptr_t)buffer - pool->header_size - base <=
		    (pool->populated_size - 1) * each)
			buffers[count++] = buffer;
	rte_mempool_generic_put(pool, buffers, count, NULL);
	free(buffers);
}

static bool set_up_queues(struct port *port, const struct port_spec *spec, struct error *error)
{
	uint16_t rx_ring_size = RX_RING_SIZE;

	port->tx_ring_size = TX_RING_SIZE;
	if (port->driver == DRIVER_AF_XDP)
		withhold_unmapped(port->pool);

	int status = rte_eth_dev_adjust_nb_rx_tx_desc(port->id, &rx_ring_size, &port->tx_ring_size);

	for (uint16_t queue = 0; status == 0 && queue < port->queues; queue++) {
		status = rte_eth_rx_queue_setup(port->id, queue, rx_ring_size, port->numa_node,
		                                NULL, port->pool);
		port->is_abandoned &= status != 0;
		if (status == 0)
			status = rte_eth_tx_queue_setup(port->id, queue, port->tx_ring_size,
			                                port->numa_node, NULL);
	}
	return status == 0 || refused(spec, "a queue", status, error);
}

static bool check_addresses(const struct port *port, struct error *error)
{
	char text[INET6_ADDRSTRLEN];

	for (unsigned i = 0; i < port->ip.count; i++) {
		const struct ip_address *own = &port->ip.subnets[i].own;
		/* What every host must be able to receive: RFC 791 and RFC 8200. */
		unsigned least = own->family == AF_INET ? 576 : 1280;

		ip_address_format(own, text);
		if (port->mtu < least)
			return fail(error,
			            "its MTU is %u; raise it to %u, or remove %s from `addresses`",
			            port->mtu, least, text);
		/* The kernel sees each frame too, and would tell every peer that the UDP port is
		 * closed. */
		if (port->driver == DRIVER_AF_PACKET && kernel_has_address(own))
			return fail(error,
			            "the kernel has %s too; give the port another, or remove the "
			            "kernel's with `ip address del`",
			            text);
	}
	return true;
}

static bool start(struct port *port, const struct port_spec *spec, unsigned workers,
                  struct error *error)
{
	char pool_name[RTE_MEMPOOL_NAMESIZE];

	if (!check_addresses(port, error) || !configure(port, spec, error))
		return false;
	snprintf(pool_name, sizeof(pool_name), "port%u", port->channel);
	port->numa_node = rte_eth_dev_socket_id(port->id);
	port->pool = pool_create(pool_name, buffers_for(spec->driver, port->queues, workers),
	                         device_frame_size(spec, port->mtu), port->numa_node, error);
	if (!port->pool || !set_up_queues(port, spec, error))
		return false;

	/* Starting a device gives its interface the mode that DPDK remembers. */
	if (port->interface.is_promiscuous)
		rte_eth_promiscuous_enable(port->id);

	int status = rte_eth_dev_start(port->id);

	/* A memif client's server may come later. */
	if (status != 0 && !port->redials)
		return refused(spec, "to start", status, error);
	if (port->interface.name[0] && !interface_claim(&port->interface, error))
		return false;
	rte_eth_macaddr_get(port->id, &port->mac);
	/* Where this is not offered, the kernel filters, or nothing does. */
	rte_eth_allmulticast_enable(port->id);
	port->reports_backlog = rte_eth_tx_descriptor_status(port->id, 0, 0) >= 0;
	port->running = status == 0;
	return true;
}

/* A closed virtual device stays on its bus, where its name could not be used again. */
static void detach_device(const struct port *port)
{
	struct rte_eth_dev_info info;
	bool is_virtual = port->driver != DRIVER_PCI && rte_eth_dev_info_get(port->id, &info) == 0;

	rte_eth_dev_close(port->id);
	if (is_virtual)
		rte_dev_remove(info.device);
}

bool port_open(struct port *port, const struct port_spec *spec, unsigned index, unsigned workers,
               struct error *error)
{
	*port = (struct port){.channel = index + 1, .driver = spec->driver, .ip = spec->ip};
	strlcpy(port->name, spec->name, sizeof(port->name));
	/* What the EAL said as it started tells why it passed over a PCI device. */
	if (spec->driver != DRIVER_PCI)
		eal_log_clear();

	bool attached = device_attach(port, spec, RTE_MAX(workers, 1U), error);

	/* Closing an AF_XDP device removes the interface's program, which is another's until a
	 * queue opens. */
	port->is_abandoned = attached && spec->driver == DRIVER_AF_XDP;
	if (attached && start(port, spec, RTE_MAX(workers, 1U), error))
		return true;
	eal_log_explain(error);
	interface_release(&port->interface);
	if (attached && !port->is_abandoned)
		detach_device(port);
	pool_destroy(port->pool);
	return false;
}

static void close_device(struct port *port)
{
	rte_eth_dev_stop(port->id);
	detach_device(port);
}

void port_close(struct port *port)
{
	port->running = false;
	interface_release(&port->interface);
	if (port->driver == DRIVER_MEMIF)
		memif_serialise(close_device, port);
	else
		close_device(port);
}

bool port_link_is_up(const struct port *port)
{
	struct rte_eth_link link;

	/* The drivers on kernel interfaces always say that it is. */
	if (port->interface.name[0])
		return interface_is_running(&port->interface);
	return rte_eth_link_get_nowait(port->id, &link) == 0 && link.link_status == RTE_ETH_LINK_UP;
}

static void restart_device(struct port *port)
{
	rte_eth_dev_stop(port->id);
	RCU_PUBLISH(port->running, rte_eth_dev_start(port->id) == 0);
}

void port_restart(struct port *port)
{
	memif_serialise(restart_device, port);
}
