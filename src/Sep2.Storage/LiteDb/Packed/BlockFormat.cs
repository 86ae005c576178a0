using System.Text;
using ZstdSharp;

namespace Sep2.Storage;

/// <summary>A block on disk is one Zstandard frame of keys and values, each after its length.</summary>
internal sealed class BlockFormat : IDisposable
{
    private readonly Compressor _compressor = new(level: 1);
    private readonly Decompressor _decompressor = new();
    private readonly MemoryStream _plain = new();
    private byte[] _compressed = [];

    public byte[] Encode(ReadOnlySpan<PackedRow> rows)
    {
        _plain.SetLength(0);
        using (var writer = new BinaryWriter(_plain, Encoding.UTF8, leaveOpen: true))
        {
            foreach (var (key, value) in rows)
            {
                writer.Write(key);
                writer.Write7BitEncodedInt(value.Length);
                writer.Write(value.Span);
            }
        }

        var plain = _plain.GetBuffer().AsSpan(0, (int)_plain.Length);
        if (Compressor.GetCompressBound(plain.Length) is var most && most > _compressed.Length)
        {
            _compressed = new byte[2 * most];
        }

        return _compressed[.._compressor.Wrap(plain, _compressed.AsSpan())];
    }

    public PackedRow[] Decode(byte[] compressed)
    {
        var plain = GC.AllocateUninitializedArray<byte>(checked((int)Decompressor.GetDecompressedSize(compressed)));
        _decompressor.Unwrap(compressed.AsSpan(), plain.AsSpan());
        var rows = new List<PackedRow>();
        for (var at = 0; at < plain.Length; )
        {
            var key = Encoding.UTF8.GetString(NextSized(plain, ref at).Span);
            rows.Add(new(key, NextSized(plain, ref at)));
        }

        return [.. rows];
    }

    public void Dispose()
    {
        _compressor.Dispose();
        _decompressor.Dispose();
        _plain.Dispose();
    }

    private static ReadOnlyMemory<byte> NextSized(byte[] bytes, ref int at)
    {
        var (length, size) = Bytes.LeadingNumberOf(bytes.AsSpan(at));
        at += size + length;
        return bytes.AsMemory(at - length, length);
    }
}
