using System.Buffers.Binary;
using System.Text;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

internal sealed partial class X2apJson
{
    /// <summary>
    /// X.697 has no form for what a later release adds, since it has no name here. It is written as "_ext_N",
    /// where N counts from the extension marker, as pycrate does.
    /// </summary>
    private struct Visitor(X2apJson owner, JsonText json) : IPerVisitor
    {
        private int _boundDepth;

        public void Pdu(scoped ref X2apMessage message)
        {
            BeginObject();
            if ((int)message.Kind >= KindNames.Length)
            {
                Note(NoteKind.UnknownPduKind);
                Member(Added((int)message.Kind - KindNames.Length));
                OpenType(message.Body.Bytes);
            }
            else
            {
                Member(KindNames[(int)message.Kind]);
                BeginObject();
                Head("procedureCode", message.ProcedureCode, message.Criticality);
                Member("value");
                if (message.Type == MessageType.Unknown)
                {
                    Note(NoteKind.UnknownProcedure, message.ProcedureCode);
                    OpenType(message.Body.Bytes);
                }
                else
                {
                    Value(message.Type.Info().TypeId, ref message.Body);
                }

                EndObject();
            }

            EndObject();
        }

        public void Ie(scoped ref IeField field, IeSet set, ref IeTally tally)
        {
            BeginObject();
            Head("id", field.Id, field.Criticality);
            if (set.IndexOf(field.Id) is >= 0 and int index)
            {
                Member(set.ValueName);
                Value(set.Ies[index].Type, ref field.Value);
                if (field.Value.Failed && owner._last.FailedIe < 0)
                {
                    owner._last.FailedIe = field.Id;
                }
            }
            else if (owner._bindings.Find(field.Id) is { } binding)
            {
                Bound(binding, set.ValueName, ref field.Value);
            }
            else
            {
                Note(NoteKind.UnknownIe, field.Id);
                Member(set.ValueName);
                HexUnlessSecret(field.Value.Bytes, Secrets.CanBeIn(field.Id));
            }

            EndObject();
        }

        public readonly void EndContainer(IeSet set, in IeTally tally) { }

        public readonly void BeginObject() => json.Open('{');

        public readonly void Member(string name) => json.Member(name);

        public readonly void Alternative(int index, string name) => Member(name);

        public readonly void EndObject() => json.Close('}');

        public readonly void BeginList() => json.Open('[');

        public readonly void EndList() => json.Close(']');

        public readonly void Integer(long value) => json.Number(value);

        public readonly void Unsigned(ulong value) => json.Number(value);

        public readonly void Boolean(bool value) => json.Literal(value ? "true"u8 : "false"u8);

        public readonly void Null() => json.Literal("null"u8);

        public readonly void Text(scoped ReadOnlySpan<byte> ascii) => json.Text(Encoding.UTF8.GetString(ascii));

        public readonly void UnknownAlternative(int index, scoped ReadOnlySpan<byte> encoding)
        {
            Note(NoteKind.UnknownAlternative);
            Member(Added(index));
            json.Hex(encoding);
        }

        public readonly void UnknownAddition(int index, scoped ReadOnlySpan<byte> encoding)
        {
            Note(NoteKind.UnknownAddition);
            Member(Added(index));
            json.Hex(encoding);
        }

        public readonly void PackedList(scoped BitSpan items, int width, string[] names)
        {
            BeginList();
            for (int bit = 0; bit < items.Length; bit += width)
            {
                json.Identifier(names[items.Read(bit, width)]);
            }

            EndList();
        }

        public readonly void Enumerated(int index, int rootCount, string[] names)
        {
            if (index >= names.Length)
            {
                Note(NoteKind.UnknownEnumerationValue);
            }

            json.Identifier(index < names.Length ? names[index] : Added(index - rootCount));
        }

        // X.697 24: a BIT STRING of a fixed size is hex, padded with zero bits.
        public readonly void FixedString(ulong value, int bits)
        {
            Span<byte> bytes = stackalloc byte[sizeof(ulong)];
            BinaryPrimitives.WriteUInt64BigEndian(bytes, value << (64 - bits));
            HexUnlessSecret(bytes[..((bits + 7) / 8)], isSecret: false);
        }

        // Any other BIT STRING also has its length.
        public readonly void Bits(scoped BitSpan value, bool isFixed, AsnTypeId type)
        {
            if (isFixed)
            {
                HexUnlessSecret(value.ToArray(), Secrets.Is(type));
                return;
            }

            BeginObject();
            Member("value");
            json.Hex(value.ToArray());
            Member("length");
            Integer(value.Length);
            EndObject();
        }

        public readonly void Octets(scoped ReadOnlySpan<byte> value, AsnTypeId type)
        {
            if (type == AsnTypeId.X2APMessage)
            {
                owner._last.Wrapped ??= value.ToArray();
                HexUnlessSecret(value, !owner._showKeys && owner.Inner.MayHoldSecret(value));
            }
            else
            {
                owner._radio?.Keep(type, value);
                HexUnlessSecret(value, Secrets.Is(type));
            }
        }

        public readonly void ObjectIdentifier(scoped ReadOnlySpan<byte> contents) =>
            json.Text(contents.IsEmpty ? "" : Decode.ObjectIdentifier.Format(contents));

        public readonly void OpenType(scoped ReadOnlySpan<byte> encoding) =>
            HexUnlessSecret(encoding, Secrets.AreInBody(encoding, owner._probe));

        private static string Added(int index) => $"_ext_{index}";

        private readonly void Head(string name, int number, Criticality criticality)
        {
            Member(name);
            Integer(number);
            Member("criticality");
            json.Identifier(criticality.AsnName() ?? ""); // It has no name only after an error.
        }

        private void Value(AsnTypeId type, scoped ref PerReader value)
        {
            int start = value.Bit;
            AsnTypes.Walk(type, ref value, ref this);
            if (value.HasTrailingBytes(start))
            {
                Note(NoteKind.TrailingBytes);
            }
        }

        private void Bound(IeBinding binding, string valueName, scoped ref PerReader value)
        {
            Member("name");
            json.Text(binding.Name);
            Member(valueName);
            PerError misfit = _boundDepth == IeBinding.MaxDepth ? PerError.TooDeep : binding.Misfit(value);
            if (misfit == PerError.None)
            {
                _boundDepth++;
                binding.Walk(ref value, ref this);
                _boundDepth--;
                return;
            }

            Note(NoteKind.MisfitBoundIe, binding.Id);
            HexUnlessSecret(value.Bytes, Secrets.CanBeIn(binding.Type));
            Member("error");
            json.Text($"not of the type {binding.TypeName}: {misfit.Describe()}");
        }

        private readonly void HexUnlessSecret(scoped ReadOnlySpan<byte> bytes, bool isSecret)
        {
            owner._last.HasSecret |= isSecret;
            if (isSecret && !owner._showKeys)
            {
                json.Identifier(Secrets.Mask);
            }
            else
            {
                json.Hex(bytes);
            }
        }

        private readonly void Note(NoteKind kind, int id = -1) => owner._notes.Add(new DecodeNote(kind, id));
    }
}
