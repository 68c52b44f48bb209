using Nerdbank.MessagePack;

namespace X2Stream.Collections;

/// <summary>A list that is stored by columns.</summary>
internal sealed class ColumnarList<T> : List<T>, IStoredByColumns
    where T : unmanaged
{
    void IStoredByColumns.Write(ref MessagePackWriter writer, ColumnConverter columns) =>
        columns.WriteItems(ref writer, this);

    void IStoredByColumns.Read(ref MessagePackReader reader, ColumnConverter columns) =>
        columns.ReadItems(ref reader, this);
}
