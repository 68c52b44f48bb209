using System.Runtime.InteropServices;
using X2Stream.Ingest.Checkpoints;

namespace X2Stream.Ingest.Associations;

internal sealed partial class AssociationTable
{
    public void Save(BinaryWriter writer)
    {
        writer.Write(_numbers);
        writer.Write(_lives);
        writer.Write(Sweeps);
        writer.Write(_additionsBeforeSearch);
        writer.WriteStack(_freeNumbers);
        writer.WriteArray<int>(CollectionsMarshal.AsSpan(_byAge));
        _associations.Save(writer);
        _formerLives.Save(writer);
        _paths.Save(writer);
        _addresses.Save(writer);
        _senders.Save(writer);
        Tsns.Save(writer);
        Tags.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (_numbers, _lives, Sweeps) = (reader.ReadInt32(), reader.ReadUInt32(), reader.ReadUInt16());
        _additionsBeforeSearch = reader.ReadInt32();
        reader.ReadStack(_freeNumbers);
        _byAge.AddRange(reader.ReadArray<int>());
        _associations.Restore(reader);
        _formerLives.Restore(reader);
        _paths.Restore(reader);
        _addresses.Restore(reader);
        _senders.Restore(reader);
        Tsns.Restore(reader);
        Tags.Restore(reader);
    }
}
