using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>One IE of an object set. A conditional IE is not mandatory: its condition is prose.</summary>
internal readonly record struct IeDefinition(int Id, AsnTypeId Type, Criticality Criticality, bool IsMandatory = false);

/// <summary>The IEs that the standard allows in one container, in their order.</summary>
internal sealed class IeSet
{
    private readonly sbyte[] _indexById;

    public IeSet(string valueName, IeDefinition[] ies)
    {
        ValueName = valueName;
        Ies = ies;
        int highestId = -1;
        foreach (IeDefinition ie in ies)
        {
            highestId = Math.Max(highestId, ie.Id);
        }

        _indexById = new sbyte[highestId + 1];
        _indexById.AsSpan().Fill(-1);
        for (int index = 0; index < ies.Length; index++)
        {
            _indexById[ies[index].Id] = (sbyte)index;
            Mandatory |= ies[index].IsMandatory ? UInt128.One << index : 0;
        }
    }

    /// <summary>What the container calls an IE's value: "value" or "extensionValue".</summary>
    public string ValueName { get; }

    public IeDefinition[] Ies { get; }

    /// <summary>A bit for the index of each mandatory IE.</summary>
    public UInt128 Mandatory { get; }

    /// <summary>The place of an IE in the set, or -1.</summary>
    public int IndexOf(int id) => (uint)id < (uint)_indexById.Length ? _indexById[id] : -1;
}
