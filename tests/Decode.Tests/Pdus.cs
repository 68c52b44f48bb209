using System.Buffers;
using System.Text;
using System.Text.Json;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

/// <summary>Small messages to build tests from, and the three ways to read one.</summary>
internal static class Pdus
{
    public static readonly ECGIValue Cell = new() { PLMNIdentity = 0x00F110, EUTRANcellIdentifier = 0x1234501 };

    public static readonly Ie Cause = ResetRequestIEs.Cause(new() { Misc = CauseMisc.OmIntervention });

    public static byte[] Hex(string text) => Convert.FromHexString(text.Replace(" ", "", StringComparison.Ordinal));

    public static byte[] Reset(params Ie[] ies) => X2apMessage.Encode(MessageType.ResetRequest, ies);

    public static byte[] Wrap(byte[] pdu, params Ie[] headerExtensions) => X2apMessage.Encode(
        MessageType.X2APMessageTransfer,
        X2APMessageTransferIEs.RNLHeader(new()
        {
            SourceGlobalENBID = new() { PLMNIdentity = 0x00F110, ENBID = new() { MacroENBID = 1 } },
            IEExtensions = headerExtensions.Length > 0 ? headerExtensions : null,
        }),
        X2APMessageTransferIEs.X2APMessage(pdu));

    public static string Json(byte[] pdu, params string[] bindings) =>
        Json(pdu, new X2apJson(IeBindings.Parse(bindings)));

    public static string Json(byte[] pdu, X2apJson decoder)
    {
        var text = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(text);
        json.WriteStartObject();
        decoder.WriteFields(pdu, json);
        json.WriteEndObject();
        json.Flush();
        return Encoding.UTF8.GetString(text.WrittenSpan);
    }

    public static List<Violation> Check(byte[] pdu, params string[] bindings)
    {
        var found = new Collector([]);
        new X2apChecker(IeBindings.Parse(bindings)).Check(pdu, ref found);
        return found.Violations;
    }

    private readonly record struct Collector(List<Violation> Violations) : IViolationHandler
    {
        public void Report(in Violation violation) => Violations.Add(violation);
    }
}
