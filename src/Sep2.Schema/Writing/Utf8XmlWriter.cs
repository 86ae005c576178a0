using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Sep2.Schema.Editions;

namespace Sep2.Schema.Writing;

/// <summary>Puts tags and values straight into a buffer.</summary>
internal ref struct Utf8XmlWriter(IBufferWriter<byte> output, EditionInfo edition) : IWireWriter
{
    private const int LongestInteger = 20;

    // What URIs and most descriptions are made of. None of it is escaped.
    private static readonly SearchValues<char> Plain = SearchValues.Create([
        .. Enumerable.Range(' ', '~' - ' ' + 1).Select(code => (char)code).Except("<>&\""),
    ]);

    private Span<byte> _buffer;
    private int _used;
    private int _depth;
    private bool _inStartTag;
    private bool _inAttribute;

    public readonly WriteChecks Checks => new(edition);

    public void OpenRoot(ReadOnlySpan<byte> name)
    {
        Open(name);
        Put(edition.RootAttributes);
    }

    public void Open(ReadOnlySpan<byte> name)
    {
        Checks.Depth(++_depth);
        Put(_inStartTag ? "><"u8 : "<"u8);
        Put(name);
        _inStartTag = true;
    }

    public void Close(ReadOnlySpan<byte> name)
    {
        _depth--;
        if (_inStartTag)
        {
            Put("/>"u8);
            _inStartTag = false;
            return;
        }

        Put("</"u8);
        Put(name);
        Put(">"u8);
    }

    public void OpenAttribute(ReadOnlySpan<byte> name)
    {
        Put(" "u8);
        Put(name);
        Put("=\""u8);
        _inAttribute = true;
    }

    public void CloseAttribute()
    {
        Put("\""u8);
        _inAttribute = false;
    }

    public void TypeAttribute(ReadOnlySpan<byte> type)
    {
        Put(" xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\""u8);
        Put(type);
        Put("\""u8);
    }

    public void Boolean(bool value)
    {
        BeginValue();
        Put(value ? "true"u8 : "false"u8);
    }

    public void Integer(long value)
    {
        BeginValue();
        value.TryFormat(Reserve(LongestInteger), out var written, provider: CultureInfo.InvariantCulture);
        _used += written;
    }

    public void Hex(byte[] value)
    {
        BeginValue();
        Convert.TryToHexString(value, Reserve(value.Length * 2), out var written);
        _used += written;
    }

    public void Text(string value, int maxCharacters)
    {
        BeginValue();
        if (!value.AsSpan().ContainsAnyExcept(Plain))
        {
            var plain = value.AsSpan(0, Math.Min(value.Length, maxCharacters < 0 ? value.Length : maxCharacters));
            Ascii.FromUtf16(plain, Reserve(plain.Length), out var written);
            _used += written;
            return;
        }

        foreach (var character in value.EnumerateRunes())
        {
            if (maxCharacters-- == 0)
            {
                break;
            }

            PutEscaped(WriteChecks.Carried(character));
        }
    }

    public void Flush()
    {
        if (_used > 0)
        {
            output.Advance(_used);
        }

        _buffer = default;
        _used = 0;
    }

    private void BeginValue()
    {
        if (!_inAttribute)
        {
            Put(">"u8);
            _inStartTag = false;
        }
    }

    private void PutEscaped(Rune character)
    {
        var escaped = character.Value switch
        {
            '<' => "&lt;"u8,
            '>' => "&gt;"u8,
            '&' => "&amp;"u8,
            '"' => "&quot;"u8,
            // A parser would normalize these three.
            '\t' => "&#9;"u8,
            '\n' => "&#10;"u8,
            '\r' => "&#13;"u8,
            _ => default,
        };

        if (escaped.IsEmpty)
        {
            var written = character.EncodeToUtf8(Reserve(4));
            _used += written;
        }
        else
        {
            Put(escaped);
        }
    }

    // Inlined, a copy of a known length is a few moves.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(scoped ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Reserve(bytes.Length));
        _used += bytes.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Reserve(int length) => _buffer.Length - _used < length ? NextBuffer(length) : _buffer[_used..];

    private Span<byte> NextBuffer(int length)
    {
        Flush();
        return _buffer = output.GetSpan(length);
    }
}
