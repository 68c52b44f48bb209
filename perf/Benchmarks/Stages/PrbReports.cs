using X2Stream.Aggregate.Radio;
using X2Stream.Decode;
using X2Stream.Decode.Readers;
using X2Stream.Decode.X2ap;

namespace X2Stream.Benchmarks.Stages;

/// <summary>The UL Interference Overload Indications of the simulated traffic, as PER packs them.</summary>
internal static class PrbReports
{
    public const int Count = 2048;

    public static Report[] All { get; } = Read();

    private static Report[] Read()
    {
        var context = new PerContext();
        List<Report> reports = [];
        foreach (byte[] pdu in Traffic.Pdus.TakeWhile(_ => reports.Count < Count))
        {
            X2apMessage message = X2apMessage.Read(pdu, context);
            if (message.Type == MessageType.LoadInformation && message.Ies.TryFind(IeId.CellInformation, out var cells))
            {
                foreach (IeField cell in CellInformationList.From(cells))
                {
                    BitSpan packed = CellInformationItem.From(cell.Value).UlInterferenceOverloadIndication.Packed;
                    if (packed.Length > 0)
                    {
                        reports.Add(new Report(packed.Bytes.ToArray(), packed.Offset, packed.Length / 3));
                    }
                }
            }
        }

        return [.. reports[..Count]];
    }

    /// <summary>Three bits for each PRB, from an offset in the first byte.</summary>
    public sealed record Report(byte[] Bytes, int Offset, int Prbs)
    {
        public BitSpan Packed => new(Bytes, Offset, 3 * Prbs);

        public (PrbMask High, PrbMask Medium) Unpack(bool portable) => PrbUnpacking.Levels(Packed, Prbs, portable);
    }
}
