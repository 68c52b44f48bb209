using System.Globalization;
using System.Text;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Radio;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Wire;

/// <summary>
/// Writes what the eNBs trace (TS 32.423): a file for each eNB and quarter of an hour, with its UEs' X2AP messages and
/// measurement reports. Its dice are its own, so that the capture is the same with and without it.
/// </summary>
internal sealed class TraceFolder(string folder, SimulationOptions options, IReadOnlyList<Enb> enbs, Scheduler clock)
{
    private const long PeriodUs = 15 * 60 * Scheduler.Second;
    private const int BufferChars = 16 << 10;

    private readonly StringBuilder?[] _unwritten = new StringBuilder?[enbs.Count];
    private readonly Dice _dice = new(options.Seed);
    private readonly PerContext _context = new();
    private long _beginUs;

    /// <summary>Traces a message at both its ends. An en-gNB has no cell here, and writes no trace.</summary>
    public void X2ap(Cell one, Cell? other, long ue, byte[] message)
    {
        string name = X2apMessage.Read(message, _context).Type.AsnName();
        Add(one, ue, "X2AP", name, message);
        if (other is not null)
        {
            Add(other, ue, "X2AP", name, message);
        }
    }

    /// <summary>Traces the report that makes a cell hand a UE over, after the set-up of its measurement.</summary>
    public void Report(Cell serving, Cell next, long ue)
    {
        Measurement heard = PathLoss.Between(serving, next, _dice);
        byte[] setup = RrcContainers.MeasurementSetup(RadioConfig.Of(serving));
        Add(serving, ue, "RRC", "RRCConnectionReconfiguration", setup);
        Add(serving, ue, "RRC", "MeasurementReport", UeReports.MeasurementReport(heard));
    }

    /// <summary>Ends the files at the present time.</summary>
    public void Finish()
    {
        Rotate(clock.NowUs - 1);
        EndFiles(clock.NowUs);
    }

    private void Add(Cell cell, long ue, string protocol, string name, byte[] message)
    {
        Rotate(clock.NowUs);
        if (Append(cell, clock.NowUs, ue, protocol, name, message).Length >= BufferChars)
        {
            Flush(cell.Enb);
        }
    }

    private void Rotate(long nowUs)
    {
        for (; nowUs >= _beginUs + PeriodUs; _beginUs += PeriodUs)
        {
            EndFiles(_beginUs + PeriodUs);
        }
    }

    /// <summary>A trace ends with its last record, so one of S1AP is put at the very end.</summary>
    private void EndFiles(long endUs)
    {
        foreach (Enb enb in enbs)
        {
            Append(enb.Cells[0], endUs, 0, "S1AP", "UEContextReleaseComplete", [0x20, 0x17, 0, 3, 0, 0, 0])
                .Append("</traceCollecFile>\n");
            Flush(enb);
            _unwritten[enb.Index] = null;
        }
    }

    private StringBuilder Append(Cell cell, long timeUs, long ue, string protocol, string name, byte[] message) =>
        (_unwritten[cell.Enb.Index] ??= Begin(cell.Enb)).Append(CultureInfo.InvariantCulture, $"""
            <traceRecSession traceRecSessionRef="{(ushort)ue:X4}">
            <ue idType="IMSI" idValue="00101{ue:D10}"/>
            <msg function="{protocol}" name="{name}" changeTime="{(timeUs - _beginUs) / 1e6:F6}" vendorSpecific="false">
            <target type="Cell">SubNetwork=1,ManagedElement=Cell-{cell.Sector + 1}</target>
            <rawMsg protocol="{protocol}" version="1">{Convert.ToHexString(message)}</rawMsg>
            </msg>
            <traceSessionRef><MCC>001</MCC><MNC>01</MNC><TRACE_ID>000001</TRACE_ID></traceSessionRef>
            </traceRecSession>

            """);

    private StringBuilder Begin(Enb enb)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllText(PathOf(enb), "");
        return new StringBuilder().Append(CultureInfo.InvariantCulture, $"""
            <?xml version="1.0" encoding="UTF-8"?>
            <traceCollecFile xmlns="http://www.3gpp.org/ftp/specs/archive/32_series/32.423#traceData">
            <fileHeader fileFormatVersion="32.423 V11.7.0" vendorName="X2Stream simulator">
            <fileSender elementType="ENB" elementDn="SubNetwork=1,ManagedElement=ENB-{enb.Number}"/>
            <traceCollec beginTime="{BeginTime:yyyy-MM-dd'T'HH:mm:ss.fff'Z'}"/>
            </fileHeader>

            """);
    }

    private DateTime BeginTime => options.Start.UtcDateTime.AddTicks(_beginUs * TimeSpan.TicksPerMicrosecond);

    /// <summary>TS 32.423 B.1.</summary>
    private string PathOf(Enb enb) => Path.Combine(
        folder, FormattableString.Invariant($"B{BeginTime:yyyyMMdd.HHmm}+0000-eNodeB.{enb.Number}.xml"));

    private void Flush(Enb enb)
    {
        File.AppendAllText(PathOf(enb), _unwritten[enb.Index]!.ToString());
        _unwritten[enb.Index]!.Clear();
    }
}
