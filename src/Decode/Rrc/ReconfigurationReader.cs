using X2Stream.Decode.Values;

namespace X2Stream.Decode.Rrc;

/// <summary>Reads which carriers a UE is told to measure, from a DL-DCCH-Message (TS 36.331, 6.2.1).</summary>
internal sealed partial class ReconfigurationReader
{
    private bool _namesCarrier;

    /// <summary>Where the message read last sends the UE, if it is a handover.</summary>
    public short? TargetPci { get; private set; }

    /// <summary>The same values can be read from only so many of its bytes; the rest may hold NAS messages.</summary>
    public int BytesNeeded { get; private set; }

    private MeasConfigReader MeasConfig { get; } = new();

    /// <summary>False for a broken message.</summary>
    public bool Read(ReadOnlySpan<byte> message)
    {
        var reader = new UperReader(message);
        (_namesCarrier, TargetPci) = (false, null);
        MeasConfig.Clear();
        Decode(ref reader);
        BytesNeeded = reader.Failed ? 0 : reader.BytesRead;
        return !reader.Failed;
    }

    /// <summary>Applies the message read last, which must not have been broken.</summary>
    public void Update(ref MeasuredCarriers carriers)
    {
        // A handover to another carrier swaps the measurements of the two, and only the UE knows which (5.5.6.1).
        carriers.Objects = _namesCarrier ? default : carriers.Objects;
        MeasConfig.Update(ref carriers);
    }

    private partial void OnTargetPci(int value) => TargetPci = (short)value;

    private partial void OnNewCarrier() => _namesCarrier = true;
}
