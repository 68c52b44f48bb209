using X2Stream.Decode.Rrc;
using X2Stream.Decode.Values;

namespace X2Stream.Decode.Readers;

/// <summary>
/// Reads the radio values of a message's RRC containers. A broken container gives none, is counted in
/// <see cref="Message.BrokenContainers"/>, and leaves the message good.
/// </summary>
internal sealed class ContainerReader(Message message)
{
    private readonly PreparationReader _preparation = new();
    private readonly CommandReader _command = new();
    private readonly RlfReportReader _rlf = new();
    private readonly NrCandidateReader _nr = new();

    public void ReadPreparation(ReadOnlySpan<byte> container) =>
        Count(_preparation.Read(container, out message.Request.SourceRadio, out message.SourceA3));

    public void ReadCommand(PerReader value) =>
        Count(_command.Read(OctetsOf(value), out message.Ack.TargetRadio, out message.Ack.T304Ms));

    public void ReadCandidates(PerReader value) => Count(_nr.Read(OctetsOf(value), out message.Addition.Nr));

    public void ReadRlfReport(PerReader value)
    {
        Count(_rlf.Read(OctetsOf(value), out message.Failure.Report));
        CopyHeard();
    }

    /// <summary>It means nothing without the report before it (9.1.2.18).</summary>
    public void ReadExtendedBands(PerReader value)
    {
        if (message.Failure.Report.IsKnown)
        {
            Count(_rlf.ReadExtendedBands(OctetsOf(value)));
            CopyHeard();
        }
    }

    /// <summary>Empty, which no reader takes, where the IE is shorter than its string says.</summary>
    private static ReadOnlySpan<byte> OctetsOf(PerReader value)
    {
        if (value.Failed)
        {
            return default;
        }

        ReadOnlySpan<byte> octets = value.ReadOctets();
        bool isWhole = !value.Failed;
        value.Context.ClearError();
        return isWhole ? octets : default;
    }

    private void Count(bool isGood) => message.BrokenContainers += isGood ? 0 : 1;

    private void CopyHeard()
    {
        message.Heard.Clear();
        foreach (HeardCell cell in _rlf.Heard)
        {
            message.Heard.Add(cell);
        }
    }
}
