using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Accounting;

/// <summary>Puts counters into words: what was seen, and what to do about it.</summary>
internal static class Diagnosis
{
    public static List<string> Of(FeedCounters counts)
    {
        if (counts.Frames == 0)
        {
            return counts[Tally.CapturesFailed] > 0
                ? ["No frame could be read."]
                : ["There are no frames; check the capture's interface and filter."];
        }

        List<string> found = counts.X2apMessages == 0 ? [.. WhyNoX2ap(counts)] : [];
        found.AddRange(Faults(counts));
        found.AddRange(Losses(counts));
        if (found.Count == 0 && counts.X2apMessages == 0)
        {
            found.Add("No whole X2AP message was found; capture for longer, on a link between eNBs.");
        }

        return found;
    }

    /// <summary>The losses that come from an option or a limit, of which the user must hear in any case.</summary>
    public static IEnumerable<string> Losses(FeedCounters counts)
    {
        if (counts[FrameFate.Late] is > 0 and long late)
        {
            string flag = counts[Tally.FramesReleasedEarly] > 0
                ? "raise --memory"
                : $"give --max-delay {counts.WorstDelayUs / 1_000_000 + 1}s";
            yield return $"{Some(late, "frame")} came too far out of time order and {(late == 1 ? "was" : "were")} "
                + $"dropped; {flag}, or sort the capture with reordercap.";
        }

        if (counts[FrameFate.Future] is > 0 and long future)
        {
            yield return $"{Some(future, "frame")} stamped well ahead of wall time {(future == 1 ? "was" : "were")} "
                + "set aside; check the clocks of the probe and of this machine.";
        }

        if (counts[Tally.FramesStampedAhead] is > 0 and long ahead)
        {
            yield return $"{Some(ahead, "frame")} stamped far ahead took a neighbour's time; check the probe's clock.";
        }

        if (counts[Tally.AssociationsEvicted] + counts[Tally.AssociationsRefused] is > 0 and long crowded)
        {
            yield return $"The association table was full {Some(crowded, "time")}; raise --memory, or filter out "
                + "scans and floods.";
        }

        if (counts[Tally.MessagesTooLong] + counts[Tally.SctpReassemblyEvictions] is > 0 and long dropped)
        {
            yield return $"SCTP reassembly dropped {Some(dropped, "message")} at its size or memory limit; "
                + "look for a faulty sender, or for heavy loss at the probe.";
        }

        if (counts[Tally.KernelDrops] is > 0 and long drops)
        {
            yield return $"The kernel dropped {Some(drops, "frame")}; mirror less traffic, or give the probe more CPU.";
        }

        if (counts[Tally.InterfaceDrops] is > 0 and long overruns)
        {
            yield return $"The interface dropped {Some(overruns, "frame")}; enlarge its receive ring (ethtool -G).";
        }
    }

    private static IEnumerable<string> WhyNoX2ap(FeedCounters counts)
    {
        if (counts[FrameFate.Encrypted] is > 0 and long encrypted)
        {
            yield return $"{Share(encrypted, counts.Frames)} of frames are IPsec ESP or MACsec; "
                + "mirror the clear side of the security gateway.";
        }

        if (counts[ChunkFate.S1ap] is > 0 and long s1ap)
        {
            yield return $"{Share(s1ap, counts.SctpDataChunks)} of SCTP DATA is S1AP, which runs between eNB and MME; "
                + "X2 runs between eNBs, so mirror a link nearer to them.";
        }

        if (counts[ChunkFate.E2ap] is > 0 and long e2ap)
        {
            yield return $"{Share(e2ap, counts.SctpDataChunks)} of SCTP DATA is O-RAN's E2AP, which runs between a "
                + "base station and its RIC, often on X2AP's port; X2 runs between eNBs.";
        }

        if (counts[ChunkFate.OtherProtocol] is > 0 and long other)
        {
            yield return $"{Share(other, counts.SctpDataChunks)} of SCTP DATA is of other protocols; "
                + "X2AP has PPID 27, or 0 on port 36422.";
        }

        if (counts.SctpDataChunks == 0 && counts[FrameFate.SctpControl] > 0)
        {
            yield return "The SCTP seen has only control chunks, such as heartbeats and SACKs; capture for longer, "
                + "and check that both directions are mirrored.";
        }

        if (counts[FrameFate.OtherMessage] + counts[FrameFate.TracedRrc] > 0)
        {
            yield return "The traces or exported PDUs hold only other protocols; add the X2 interface to the trace, "
                + "at maximum depth.";
        }

        long unrelated = counts[FrameFate.OtherIp] + counts[FrameFate.Icmp] + counts[FrameFate.NotIp];
        if (unrelated * 2 > counts.Frames)
        {
            yield return $"{Share(unrelated, counts.Frames)} of frames are not SCTP; check that the mirror includes "
                + "the VLAN of X2, and that the capture's filter keeps tagged and tunnelled traffic.";
        }
    }

    private static IEnumerable<string> Faults(FeedCounters counts)
    {
        long frames = counts.Frames;
        if (counts[FrameFate.UnsupportedLinkType] is > 0 and long unsupported)
        {
            yield return $"{Share(unsupported, frames)} of frames have an unsupported link type "
                + $"({counts.UnsupportedLinkType}); "
                + (counts.UnsupportedLinkType is >= UserLinkTypes.First and <= UserLinkTypes.Last
                    ? $"say what it holds, as with --link-type {counts.UnsupportedLinkType}=x2ap."
                    : "capture as Ethernet, Linux cooked or raw IP.");
        }

        if (counts[FrameFate.Sliced] is > 0 and long sliced)
        {
            yield return $"{Share(sliced, frames)} of frames are sliced, the last at {counts.SlicedAtBytes} bytes; "
                + "capture with a snap length of 0 (tcpdump -s 0), and turn off truncation on the mirror.";
        }

        if (counts[FrameFate.BadChecksum] is > 0 and long bad)
        {
            yield return $"{Share(bad, frames)} of frames have a wrong SCTP checksum; where the sender leaves it to "
                + "its network card, do not verify checksums.";
        }

        if (counts[FrameFate.Malformed] is long malformed && IsNotable(malformed))
        {
            yield return $"{Share(malformed, frames)} of frames are malformed; check the capture's link type, "
                + "and the mirror for truncation.";
        }

        if (counts[FrameFate.TunnelTooDeep] is > 0 and long deep)
        {
            yield return $"{Share(deep, frames)} of frames nest too many headers; check the mirror for a loop.";
        }

        if (counts[FrameFate.IpFragmentIncomplete] is long fragments && IsNotable(fragments))
        {
            yield return $"{Share(fragments, frames)} of frames are IP fragments whose rest never came; "
                + "a filter on ports drops all fragments but the first.";
        }

        long associations = counts[Tally.X2Associations], oneWay = associations - counts[Tally.TwoWayAssociations];
        if (oneWay * 2 > associations)
        {
            yield return $"Only one direction was seen of {Share(oneWay, associations)} of X2 associations, so "
                + "requests cannot be matched with answers; mirror both directions, or give both taps' files.";
        }
        else if (counts[Tally.MissedChunks] is > 0 and long missed)
        {
            yield return $"SACKs show that the probe missed {Some(missed, "DATA chunk")} "
                + $"({Share(missed, missed + counts[ChunkFate.X2ap])}); check the mirror port and the probe for drops.";
        }

        if (counts[ChunkFate.Incomplete] is long incomplete && IsNotable(incomplete))
        {
            yield return $"The rest of the message never came for {Some(incomplete, "DATA chunk")}; "
                + "check whether the mirror drops full-sized frames.";
        }

        bool IsNotable(long count) => count > 0 && (counts.X2apMessages == 0 || count * 100 >= frames);
    }

    private static string Some(long count, string thing) => count == 1 ? $"1 {thing}" : $"{count:N0} {thing}s";

    private static string Share(long part, long whole) =>
        part * 100 < whole ? "<1 %" : $"{(part == whole ? 100 : Math.Min(99, (part * 200 / whole + 1) / 2))} %";
}
