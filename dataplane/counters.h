/*
 * Everything that a worker counts, in one list that also names the counters in `larder status`, in
 * the metrics and in docs/counters.md. A worker writes its own; the control thread adds them up.
 */
#pragma once

#include "lookup/base/units.h"

/* X(identifier, name, meaning) */
#define FOR_EACH_EVENT(X)                                                                          \
	X(IN_INTERESTS, "in_interests", "Interests received")                                      \
	X(IN_DATA, "in_data", "Data received")                                                     \
	X(IN_NACKS, "in_nacks", "Nacks received")                                                  \
	X(IN_BYTES, "in_bytes", "Bytes received, without link headers")                            \
	X(OUT_INTERESTS, "out_interests", "Interests sent")                                        \
	X(OUT_DATA, "out_data", "Data sent")                                                       \
	X(OUT_NACKS, "out_nacks", "Nacks sent")                                                    \
	X(OUT_BYTES, "out_bytes", "Bytes sent, without link headers")                              \
	X(CS_HITS, "cs_hits", "Interests answered from the cache")                                 \
	X(CS_HIT_BYTES, "cs_hit_bytes", "Bytes of Data served from the cache")                     \
	X(CS_MISSES, "cs_misses", "Interests that the cache did not answer")                       \
	X(CS_ADMITTED, "cs_admitted", "Data stored")                                               \
	X(CS_DECLINED, "cs_declined", "Data forwarded and not stored")                             \
	X(AGGREGATED, "aggregated",                                                                \
	  "Interests held back because one like them had just been sent")                          \
	X(SATISFIED, "satisfied", "PIT entries that Data answered")                                \
	X(UNSATISFIED, "unsatisfied", "PIT entries that expired or were Nacked")                   \
	X(FAILOVERS, "failovers", "Interests sent to the next hop after a Nack")                   \
	X(CONGESTION_MARKS, "congestion_marks", "Packets marked because an output queue was long") \
	X(FRAGMENTED, "fragmented", "Packets sent in pieces")                                      \
	X(REASSEMBLED, "reassembled", "Packets received in pieces")                                \
	X(IDLE_PACKETS, "idle_packets", "NDNLPv2 packets with no payload")                         \
	X(HANDOFFS, "handoffs", "Frames passed from one worker to another")                        \
	X(DETOURS, "detours", "Interests sent off their path, to a leader or another cache")       \
	X(DETOUR_TIMEOUTS, "detour_timeouts", "Detours given up for want of an answer in time")    \
	X(PROBES, "probes", "Copies of Interests sent to nearby caches")                           \
	X(OFF_PATH_HITS, "off_path_hits",                                                          \
	  "Other nodes' detours and probes answered from the cache")                               \
	X(RELAYED, "relayed", "Packets passed on towards the node that they are addressed to")     \
	X(OFFERS_TAKEN, "offers_taken", "Data stored because another node offered it")             \
	X(REROUTED, "rerouted", "Pending Interests sent again because their route had changed")    \
	X(PEER_MESSAGES_IN, "peer_messages_in", "Control messages accepted from other nodes")      \
	X(PEER_MESSAGES_OUT, "peer_messages_out", "Control messages sent to other nodes")          \
	X(PARSE_CYCLES, "parse_cycles",                                                            \
	  "Of the busy cycles, those of the parse stage, from a sample of bursts")                 \
	X(PROBE_CYCLES, "probe_cycles", "Those of the probe stage")                                \
	X(FOLLOW_CYCLES, "follow_cycles", "Those of the follow stage")                             \
	X(ACT_CYCLES, "act_cycles", "Those of the act stage")                                      \
	X(BUSY_CYCLES, "busy_cycles", "TSC cycles spent on passes of the loop that found work")

#define FOR_EACH_DROP(X)                                                                           \
	X(DROP_MALFORMED_LINK, "malformed_link", "Not TLV, or a faulty NDNLPv2 header")            \
	X(DROP_MALFORMED, "malformed_packet", "A faulty Interest or Data")                         \
	X(DROP_MALFORMED_IP, "malformed_ip", "A faulty IP or UDP header or checksum, on a port")   \
	X(DROP_TOO_LARGE, "too_large", "A packet of more than 8,800 bytes")                        \
	X(DROP_NOT_FOR_US, "not_for_us",                                                           \
	  "A frame on a port that is not NDN, or not sent to this node")                           \
	X(DROP_NO_FACE, "no_face",                                                                 \
	  "A packet from or to a face that has closed, or from an unknown sender")                 \
	X(DROP_FACE_DOWN, "face_down", "A packet for a face whose link is down")                   \
	X(DROP_REASSEMBLY, "reassembly",                                                           \
	  "A repeated or inconsistent piece, or a packet given up unfinished")                     \
	X(DROP_HOP_LIMIT, "hop_limit", "An Interest with no hops left")                            \
	X(DROP_SCOPE, "scope",                                                                     \
	  "A /localhost packet from a remote face, or /localhost/nfd Data from an application")    \
	X(DROP_LOCAL_FIELD, "local_field",                                                         \
	  "NextHopFaceId from a face that has not enabled local fields")                           \
	X(DROP_DENIED, "denied",                                                                   \
	  "An Interest or Data that a rule denies; an Interest is Nacked as NoRoute")              \
	X(DROP_LOOP, "loop", "An Interest whose nonce had been seen; Nacked as Duplicate")         \
	X(DROP_NO_ROUTE, "no_route", "An Interest with no usable next hop; Nacked as NoRoute")     \
	X(DROP_PIT_FULL, "pit_full",                                                               \
	  "An Interest that found no room in the PIT; Nacked as Congestion")                       \
	X(DROP_PIT_SHARE, "pit_share",                                                             \
	  "An Interest from a face that holds its share of a crowded PIT; Nacked as Congestion")   \
	X(DROP_UNSOLICITED, "unsolicited_data",                                                    \
	  "Data that no Interest sent to its face had asked for")                                  \
	X(DROP_STRAY_NACK, "stray_nack", "A Nack that matches no Interest sent to its face")       \
	X(DROP_NO_PATH, "no_path", "A packet addressed to a node that is unknown or out of reach") \
	X(DROP_PEER_FORGED, "peer_forged",                                                         \
	  "A control message that is malformed, or not signed with the network's key")             \
	X(DROP_PEER_REPLAYED, "peer_replayed",                                                     \
	  "A control message that was seen before, or is from before a restart")                   \
	X(DROP_PEER_FOREIGN, "peer_foreign",                                                       \
	  "A control message from a node that has another network file")                           \
	X(DROP_PEER_BACKLOG, "peer_backlog", "A control message for which the queue had no room")  \
	X(DROP_NO_BUFFER, "no_buffer", "A packet for which no buffer was free")                    \
	X(DROP_RING_FULL, "ring_full",                                                             \
	  "A packet for a worker or the control thread whose queue was full")                      \
	X(DROP_OUTPUT_FULL, "output_full", "A frame that a port or a socket had no room for")      \
	X(DROP_SEND_FAILED, "send_failed", "A datagram that the kernel refused")

enum counter {
#define AS_IDENTIFIER(identifier, name, meaning) COUNT_##identifier,
	FOR_EACH_EVENT(AS_IDENTIFIER)
	FOR_EACH_DROP(AS_IDENTIFIER)
#undef AS_IDENTIFIER
		COUNTERS
};

/* A face has the counters that come before this one. */
#define FACE_COUNTERS COUNT_CS_HITS
#define FIRST_DROP COUNT_DROP_MALFORMED_LINK

struct counter_text {
	const char *name, *meaning;
};

extern const struct counter_text counter_texts[COUNTERS];
