using System.Buffers;
using System.Text;

namespace Sep2.Csip;

/// <summary>A list in XML, and the offsets at which its URIs name the device.</summary>
internal sealed class XmlListTemplate(byte[] xml) : IListTemplate
{
    private readonly int[] _keyOffsets = FindPlaceholders(xml);

    public int Length => xml.Length;

    public void WriteTo(IBufferWriter<byte> output, Key device)
    {
        var span = output.GetSpan(Length);
        Span<char> key = stackalloc char[Key.Length];
        key.TryWrite($"{device}", out _);
        xml.CopyTo(span);
        foreach (var offset in _keyOffsets)
        {
            Encoding.ASCII.GetBytes(key, span[offset..]);
        }

        output.Advance(Length);
    }

    private static int[] FindPlaceholders(byte[] xml)
    {
        var placeholder = Encoding.ASCII.GetBytes(IListTemplate.Placeholder.ToString());
        var offsets = new List<int>();
        var from = 0;
        while (xml.AsSpan(from).IndexOf(placeholder) is >= 0 and var found)
        {
            offsets.Add(from + found);
            from += found + placeholder.Length;
        }

        return [.. offsets];
    }
}
