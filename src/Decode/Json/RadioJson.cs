using System.Text.Json;
using X2Stream.Decode.Rrc;
using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>Writes the radio values of a message's RRC container, under the names of the tables' columns.</summary>
internal sealed class RadioJson
{
    private readonly PreparationReader _preparation = new();
    private readonly CommandReader _command = new();
    private readonly RlfReportReader _rlf = new();
    private readonly NrCandidateReader _nr = new();
    private (AsnTypeId Type, byte[] Bytes)? _container;
    private byte[]? _extendedBands;

    public void Clear() => (_container, _extendedBands) = (null, null);

    /// <summary>Takes each OCTET STRING of the message.</summary>
    public void Keep(AsnTypeId type, ReadOnlySpan<byte> value)
    {
        if (type is AsnTypeId.RRCContext or AsnTypeId.TargeteNBtoSourceENBTransparentContainer
            or AsnTypeId.UERLFReportContainer or AsnTypeId.MeNBtoSgNBContainer)
        {
            _container ??= (type, value.ToArray());
        }
        else if (type == AsnTypeId.UERLFReportContainerForExtendedBands)
        {
            _extendedBands = value.ToArray();
        }
    }

    /// <summary>Adds <c>radio</c> to an open object, if the message had a container that is read.</summary>
    public void Write(MessageType message, Utf8JsonWriter json)
    {
        // Only in its requests does the MeNB send CG-ConfigInfo.
        if (_container is not var (type, bytes) || (type == AsnTypeId.MeNBtoSgNBContainer
            && message is not (MessageType.SgNBAdditionRequest or MessageType.SgNBModificationRequest)))
        {
            return;
        }

        json.WriteStartObject("radio");
        bool good = type switch
        {
            AsnTypeId.RRCContext => WritePreparation(bytes, json),
            AsnTypeId.UERLFReportContainer => WriteRlfReport(bytes, json),
            AsnTypeId.MeNBtoSgNBContainer => WriteCandidate(bytes, json),
            _ => WriteCommand(bytes, json),
        };
        if (!good)
        {
            json.WriteString("error", "the container is broken");
        }

        json.WriteEndObject();
    }

    private static void Number(Utf8JsonWriter json, string name, double value, bool isKnown = true)
    {
        if (isKnown)
        {
            json.WriteNumber(name, value);
        }
    }

    private static void WriteCarrier(in A3Table table, int earfcn, Utf8JsonWriter json)
    {
        A3Setting setting = table.Find(RadioCell.Of(0, earfcn));
        json.WriteStartObject();
        Number(json, "earfcn", earfcn);
        Number(json, "a3_offset_db", setting.OffsetDb);
        Number(json, "hysteresis_db", setting.HysteresisDb);
        Number(json, "time_to_trigger_ms", setting.TimeToTriggerMs);
        json.WriteStartObject("cell_offset_db");
        for (int pci = 0; pci < RadioCell.PciCount; pci++)
        {
            if (table.Find(RadioCell.Of(pci, earfcn)).CellOffsetDb is not 0 and var offset)
            {
                Number(json, $"{pci}", offset);
            }
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    private bool WritePreparation(byte[] container, Utf8JsonWriter json)
    {
        bool good = _preparation.Read(container, out RadioCell source, out A3Table table);
        Number(json, "source_pci", source.Pci, source.HasPci);
        Number(json, "source_earfcn", source.Earfcn, source.HasEarfcn);
        if (table.Earfcns() is [_, ..] earfcns)
        {
            json.WriteStartArray("a3");
            earfcns.ForEach(earfcn => WriteCarrier(table, earfcn, json));
            json.WriteEndArray();
        }

        return good;
    }

    private bool WriteCommand(byte[] container, Utf8JsonWriter json)
    {
        bool good = _command.Read(container, out RadioCell target, out short t304Ms);
        Number(json, "target_pci", target.Pci, target.HasPci);
        Number(json, "target_earfcn", target.Earfcn, target.HasEarfcn);
        Number(json, "t304_ms", t304Ms, t304Ms > 0);
        return good;
    }

    private bool WriteRlfReport(byte[] container, Utf8JsonWriter json)
    {
        if (!_rlf.Read(container, out RlfReport report))
        {
            return false;
        }

        bool good = _extendedBands is null || _rlf.ReadExtendedBands(_extendedBands);
        Number(json, "rsrp_dbm", report.RsrpDbm);
        Number(json, "rsrq_db", report.RsrqHalfDb / 2.0, report.HasRsrq);
        if (report.Type != ConnectionFailure.None)
        {
            json.WriteString("failure_type", report.Type == ConnectionFailure.Rlf ? "rlf" : "hof");
        }

        if (!report.FailedCell.IsNone)
        {
            json.WriteString("failure_cell", report.FailedCell.ToString());
        }

        json.WriteStartArray("neighbours");
        foreach (HeardCell cell in _rlf.Heard)
        {
            json.WriteStartObject();
            Number(json, "pci", cell.Pci);
            Number(json, "earfcn", cell.Earfcn);
            Number(json, "rsrp_dbm", cell.RsrpDbm);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        return good;
    }

    private bool WriteCandidate(byte[] container, Utf8JsonWriter json)
    {
        bool good = _nr.Read(container, out NrCandidate best);
        Number(json, "nr_pci", best.Pci, best.IsKnown);
        Number(json, "nr_arfcn", best.Arfcn, best.HasArfcn);
        Number(json, "nr_rsrp_dbm", best.RsrpDbm, best.IsKnown);
        Number(json, "nr_sinr_db", best.SinrHalfDb / 2.0, best.HasSinr);
        return good;
    }
}
