using System.Buffers;
using System.Text;

namespace Sep2.Csip;

/// <summary>An encoded list that many devices share, and the places in it where a URI names the device.</summary>
internal sealed class XmlListTemplate
{
    private readonly byte[] _bytes;
    private readonly int[] _holes;

    /// <param name="bytes">Encoded with <see cref="Placeholder"/> for the device.</param>
    public XmlListTemplate(byte[] bytes)
    {
        var holes = new List<int>();
        var placeholder = Encoding.ASCII.GetBytes(Placeholder.ToString());
        for (
            var from = 0;
            bytes.AsSpan(from).IndexOf(placeholder) is >= 0 and var found;
            from += found + placeholder.Length
        )
        {
            holes.Add(from + found);
        }

        (_bytes, _holes) = (bytes, [.. holes]);
    }

    /// <summary>Random and never sent, so no description can contain it.</summary>
    public static Key Placeholder { get; } = Key.New();

    public Print For(Key device) => new(this, device);

    internal sealed class Print(XmlListTemplate stencil, Key device)
    {
        public int Length => stencil._bytes.Length;

        public void WriteTo(IBufferWriter<byte> output)
        {
            var span = output.GetSpan(Length);
            var name = device.ToString();
            stencil._bytes.CopyTo(span);
            foreach (var hole in stencil._holes)
            {
                Encoding.ASCII.GetBytes(name, span[hole..]);
            }

            output.Advance(Length);
        }
    }
}
