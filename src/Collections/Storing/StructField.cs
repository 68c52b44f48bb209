using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PolyType;
using PolyType.Abstractions;

namespace X2Stream.Collections;

/// <summary>A number, flag or enumeration within a struct, however deep, and where it lies.</summary>
/// <param name="Name">The way to it, as <c>Attempt.Source.Code</c> or <c>Qcis[3]</c>.</param>
/// <param name="Offset">In bytes.</param>
/// <param name="Size">1, 2, 4 or 8 bytes.</param>
/// <param name="IsSigned">Whether its top bit is a sign, which matters once a later release widens it.</param>
internal readonly record struct StructField(string Name, int Offset, int Size, bool IsSigned)
{
    /// <summary>
    /// The stored members of a type. Native AOT tells no offsets, so each is read from two samples, whose every byte
    /// holds the low and the high part of its own offset.
    /// </summary>
    public static List<StructField> AllOf<T>(ITypeShapeProvider shapes)
    {
        var samples = new T[2];
        Span<byte> bytes = MemoryMarshal.CreateSpan(ref Unsafe.As<T, byte>(ref samples[0]), 2 * Unsafe.SizeOf<T>());
        for (int offset = 0, size = Unsafe.SizeOf<T>(); offset < size; offset++)
        {
            (bytes[offset], bytes[size + offset]) = ((byte)offset, (byte)(offset >> 8));
        }

        var finder = new Finder();
        shapes.GetTypeShape(typeof(T))!.Accept(finder, new Member("", samples));
        return finder.Fields;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Get(ReadOnlySpan<byte> item) => Size switch
    {
        1 => IsSigned ? (sbyte)item[Offset] : item[Offset],
        2 => IsSigned ? MemoryMarshal.Read<short>(item[Offset..]) : MemoryMarshal.Read<ushort>(item[Offset..]),
        4 => IsSigned ? MemoryMarshal.Read<int>(item[Offset..]) : MemoryMarshal.Read<uint>(item[Offset..]),
        _ => MemoryMarshal.Read<long>(item[Offset..]),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(Span<byte> item, long value)
    {
        switch (Size)
        {
            case 1: item[Offset] = (byte)value; break;
            case 2: MemoryMarshal.Write(item[Offset..], (short)value); break;
            case 4: MemoryMarshal.Write(item[Offset..], (int)value); break;
            default: MemoryMarshal.Write(item[Offset..], value); break;
        }
    }

    /// <summary>A member's name, and its values in the two samples.</summary>
    private sealed record Member(string Name, Array Samples)
    {
        public Member Part<TWhole, T>(string suffix, int offset)
        {
            var wholes = (TWhole[])Samples;
            T[] parts =
            [
                Unsafe.AddByteOffset(ref Unsafe.As<TWhole, T>(ref wholes[0]), offset),
                Unsafe.AddByteOffset(ref Unsafe.As<TWhole, T>(ref wholes[1]), offset),
            ];
            return new(Name + suffix, parts);
        }
    }

    private sealed class Finder : TypeShapeVisitor
    {
        public List<StructField> Fields { get; } = [];

        public override object? VisitObject<T>(IObjectTypeShape<T> objectShape, object? state = null)
        {
            if (typeof(T).IsPrimitive)
            {
                return Add<T>((Member)state!);
            }

            if (typeof(T) == typeof(UInt128))
            {
                Add<long>(((Member)state!).Part<T, long>("[0]", 0));
                return Add<long>(((Member)state).Part<T, long>("[1]", sizeof(long)));
            }

            VisitMembers(objectShape, state);
            return null;
        }

        public override object? VisitProperty<TOwner, T>(IPropertyShape<TOwner, T> propertyShape, object? state = null)
        {
            (string owner, Array samples) = (Member)state!;
            (var owners, Getter<TOwner, T> get) = ((TOwner[])samples, propertyShape.GetGetter());
            string name = owner == "" ? propertyShape.Name : $"{owner}.{propertyShape.Name}";
            T[] values = [get(ref owners[0]), get(ref owners[1])];
            return propertyShape.PropertyType.Accept(this, new Member(name, values));
        }

        public override object? VisitEnum<T, TNumber>(IEnumTypeShape<T, TNumber> enumShape, object? state = null) =>
            Add<T>((Member)state!);

        /// <summary>A nullable value is a flag at its start, and the value at its end.</summary>
        public override object? VisitOptional<TNullable, T>(
            IOptionalTypeShape<TNullable, T> optionalShape, object? state = null)
        {
            var member = (Member)state!;
            Add<bool>(member.Part<TNullable, bool>(".HasValue", 0));
            return optionalShape.ElementType.Accept(
                this, member.Part<TNullable, T>("", Unsafe.SizeOf<TNullable>() - Unsafe.SizeOf<T>()));
        }

        /// <summary>An unmanaged struct can hold no collection but an inline array.</summary>
        public override object? VisitEnumerable<TArray, T>(
            IEnumerableTypeShape<TArray, T> enumerableShape, object? state = null)
        {
            for (int i = 0; i < Unsafe.SizeOf<TArray>() / Unsafe.SizeOf<T>(); i++)
            {
                enumerableShape.ElementType.Accept(
                    this, ((Member)state!).Part<TArray, T>($"[{i}]", i * Unsafe.SizeOf<T>()));
            }

            return null;
        }

        private void VisitMembers(IObjectTypeShape shape, object? state) =>
            StoredMembers.Of(shape).ForEach(member => member.Property.Accept(this, state));

        private object? Add<T>(Member member)
        {
            var values = (T[])member.Samples;
            int offset = Unsafe.As<T, byte>(ref values[0]) | (Unsafe.As<T, byte>(ref values[1]) << 8);
            bool isSigned = Type.GetTypeCode(typeof(T)) is TypeCode.SByte or TypeCode.Int16 or TypeCode.Int32;
            Fields.Add(new(member.Name, offset, Unsafe.SizeOf<T>(), isSigned));
            return null;
        }
    }
}
