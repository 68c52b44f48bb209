using System.Buffers;
using System.Text;
using System.Text.Json;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>The figures behind a finding, as a JSON object.</summary>
internal static class FindingEvidence
{
    public static string Of(in VerdictEvent verdict, Suspect[] suspects)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            WriteFigures(json, verdict, suspects);
            if (verdict.Span > 0)
            {
                json.WriteNumber("span_s", verdict.Span / AnalysisSettings.Second);
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    private static void WriteFigures(Utf8JsonWriter json, in VerdictEvent verdict, Suspect[] suspects)
    {
        switch (verdict.Finding)
        {
            case FindingKind.LowSuccessRate or FindingKind.SuccessRateDrop:
                json.WriteNumber("attempts", verdict.Total);
                json.WriteNumber("completed", verdict.Count);
                json.WriteNumber(
                    "success_rate_upper_bound", Math.Round(Confidence.Upper(verdict.Count, verdict.Total), 3));
                json.WriteString("main_cause", FindingText.MainReason(verdict));
                json.WriteNumber("earlier_attempts", verdict.EarlierTotal);
                json.WriteNumber("earlier_completed", verdict.EarlierCount);
                break;
            case FindingKind.PingPong:
                json.WriteNumber("completed", verdict.Total);
                json.WriteNumber("ping_pongs", verdict.Count);
                json.WriteNumber("share_lower_bound", Math.Round(Confidence.Lower(verdict.Count, verdict.Total), 3));
                break;
            case FindingKind.TooEarly or FindingKind.WrongCell:
                json.WriteNumber("reports", verdict.Count);
                json.WriteNumber("attempts", verdict.Total);
                break;
            case FindingKind.PciCollision or FindingKind.PciConfusion:
                json.WriteNumber("pci", verdict.Pci);
                json.WriteNumber("earfcn", verdict.Earfcn);
                if (!verdict.Third.IsNone)
                {
                    json.WriteString("second_neighbour", verdict.Third.ToString());
                }

                break;
            case FindingKind.OneWayNeighbour:
                json.WriteString("listed_by", verdict.Cell.ToString());
                json.WriteString("not_listed_by", verdict.Other.ToString());
                break;
            case FindingKind.MissingNeighbour:
                json.WriteNumber("attempts", verdict.Total - verdict.Count);
                json.WriteNumber("reestablishments", verdict.Count);
                break;
            case FindingKind.UplinkInterference:
                json.WriteString("prbs", verdict.Prbs.ToString());
                json.WriteStartArray("suspects");
                foreach (Suspect suspect in suspects)
                {
                    json.WriteStartObject();
                    json.WriteString("cell", suspect.Cell.ToString());
                    json.WriteNumber("overlapping_prbs", suspect.Overlap);
                    json.WriteEndObject();
                }

                json.WriteEndArray();
                break;
            default:
                json.WriteNumber("downs", verdict.Count);
                json.WriteNumber("setup_or_reset_requests", verdict.Total);
                break;
        }
    }
}
