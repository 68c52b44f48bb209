using System.Globalization;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>IEs that were proposed to 3GPP and never got an id. Each is usable once the user gives it one.</summary>
internal enum ProposedIe
{
    SourceEnGnbId,
    TargetEnGnbId,
    X2TnlConfigurationInfo,
    CellType,
}

/// <summary>The user's IEs. It does not change once made, so threads can share it.</summary>
internal sealed class IeBindings
{
    public const string OctetString = "OCTET STRING";

    // In the order of ProposedIe.
    private static readonly (string Name, string Type)[] Proposals =
    [
        ("source-en-gNB-ID", "GlobalGNB-ID"),
        ("target-en-gNB-ID", "GlobalGNB-ID"),
        ("x2-tnl-configuration-info", OctetString),
        ("cell-type", "CellType"),
    ];

    private readonly Dictionary<int, IeBinding> _byId = [];
    private readonly int[] _proposalIds = [.. Proposals.Select(_ => -1)];

    private IeBindings()
    {
    }

    public static IeBindings None { get; } = new();

    public IReadOnlyCollection<IeBinding> All => _byId.Values;

    /// <summary>Parses bindings of the form ID=NAME:TYPE, or ID=NAME for a <see cref="ProposedIe"/>.</summary>
    /// <exception cref="FormatException">One is wrong; the message is fit for the user.</exception>
    public static IeBindings Parse(params IEnumerable<string> texts)
    {
        var bindings = new IeBindings();
        foreach (string text in texts)
        {
            bindings.Add(text);
        }

        return bindings;
    }

    /// <summary>The id given to a proposed IE, or -1, which no IE has.</summary>
    public int IdOf(ProposedIe proposal) => _proposalIds[(int)proposal];

    public bool Contains(int id) => _byId.ContainsKey(id);

    public IeBinding? Find(int id) => _byId.GetValueOrDefault(id);

    private static FormatException Wrong(string text, string reason) => new($"IE binding '{text}': {reason}");

    private static string FindType(string text, string type)
    {
        string[] types = [OctetString, .. AsnTypes.Names];
        return Spelling.Find(type, types)
            ?? throw Wrong(text, $"X2AP has no type '{type}'.{Spelling.Suggest(type, types)}");
    }

    private void Add(string text)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [string number, string rest]
            || rest.Split(':', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, .. string[] given])
        {
            throw Wrong(text, "write ID=NAME:TYPE, as in 9001=vendor-cell:ECGI.");
        }

        if (!ushort.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out ushort id))
        {
            throw Wrong(text, "the id must be a number from 0 to 65535.");
        }

        if (IeId.NameOf(id) is { } standard)
        {
            throw Wrong(text, $"the standard uses id {id} for {standard}.");
        }

        string[] proposed = [.. Proposals.Select(proposal => proposal.Name)];
        int index = Array.IndexOf(proposed, Spelling.Find(name, proposed));
        string type = given is [string named] ? FindType(text, named)
            : index >= 0 ? Proposals[index].Type
            : throw Wrong(text, $"add :TYPE, or name one of {string.Join(", ", proposed)}."
                + Spelling.Suggest(name, proposed));
        if (index >= 0 && type != Proposals[index].Type)
        {
            throw Wrong(text, $"{proposed[index]} has the type {Proposals[index].Type}.");
        }

        var binding = new IeBinding(id, index >= 0 ? proposed[index] : name, type);
        if (All.FirstOrDefault(old => old != binding && (old.Id == id || old.Name == binding.Name)) is { } clash)
        {
            throw Wrong(text, $"{clash.Id}={clash.Name} is already bound.");
        }

        _byId[id] = binding;
        if (index >= 0)
        {
            _proposalIds[index] = id;
        }
    }
}
