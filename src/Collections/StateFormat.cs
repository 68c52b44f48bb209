using Nerdbank.MessagePack;
using PolyType;

namespace X2Stream.Collections;

/// <summary>
/// The format of checkpoints, snapshots and events: MessagePack, with every object a map from its members' names. A
/// reader skips the names that it does not know and leaves the missing ones as they were made, so adding or removing a
/// member needs no migration. Renaming one loses its value, and an enumeration is stored by its numbers.
/// </summary>
/// <remarks>
/// Public fields are stored, and public properties that have <c>set</c> or <c>init</c>. A test fails on any other field
/// of a stored type, unless it has <c>[PropertyShape(Ignore = true)]</c>.
/// </remarks>
internal static class StateFormat
{
    public const int Version = 2;

    public static MessagePackSerializer Serializer { get; } = new()
    {
        SerializeDefaultValues = SerializeDefaultValuesPolicy.Always,
        DeserializeDefaultValues = DeserializeDefaultValuesPolicy.AllowMissingValuesForRequiredProperties,
    };

    public static void Write<T>(Stream stream, T state)
        where T : IShapeable<T> => Serializer.Serialize(stream, state);

    /// <summary>Reads the rest of the stream.</summary>
    /// <exception cref="InvalidDataException">It holds no such state.</exception>
    public static T Read<T>(Stream stream)
        where T : IShapeable<T>
    {
        try
        {
            // Only the asynchronous reader holds less than all the bytes, which take more room than their state.
            T? state = stream is MemoryStream
                ? Serializer.Deserialize<T>(stream)
                : Serializer.DeserializeAsync<T>(stream).AsTask().GetAwaiter().GetResult();
            return state ?? throw new InvalidDataException("it is empty");
        }
        catch (MessagePackSerializationException error)
        {
            throw new InvalidDataException($"it is corrupt ({error.GetBaseException().Message})", error);
        }
    }
}
