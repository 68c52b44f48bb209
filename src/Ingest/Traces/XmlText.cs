using System.Xml;

namespace X2Stream.Ingest.Traces;

/// <summary>Reads the values of XML without making strings of them. Each is trimmed, and good until the next.</summary>
internal sealed class XmlText
{
    private char[] _chars = new char[256];
    private int _length;

    public Span<char> Last => _chars.AsSpan(0, _length).Trim();

    /// <summary>Reads on to the end tag, so that a text that is cut off is never taken for a whole one.</summary>
    public Span<char> Of(XmlReader element)
    {
        _length = 0;
        bool isEmpty = element.IsEmptyElement;
        while (!isEmpty && element.Read() && element.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
        {
            Append(element);
        }

        return Last;
    }

    /// <summary>Empty where the element has no such attribute.</summary>
    public Span<char> OfAttribute(XmlReader element, string name)
    {
        _length = 0;
        while (_length == 0 && element.MoveToNextAttribute())
        {
            if (element.LocalName == name)
            {
                Append(element);
            }
        }

        element.MoveToElement();
        return Last;
    }

    private void Append(XmlReader node)
    {
        // The reader keeps back a surrogate pair that does not fit, so there is always room for one.
        for (int count; (count = node.ReadValueChunk(_chars, _length, _chars.Length - _length)) > 0;)
        {
            if ((_length += count) + 2 > _chars.Length)
            {
                Array.Resize(ref _chars, 4 * _chars.Length);
            }
        }
    }
}
