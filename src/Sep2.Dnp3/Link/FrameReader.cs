using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>Cuts a stream into frames. What is damaged gets no answer in DNP3, so the reader looks for the next frame.</summary>
/// <param name="dropped">Hears why octets were dropped.</param>
internal sealed class FrameReader(Action<string> dropped)
{
    private readonly byte[] _frame = new byte[LinkFrame.MaxSize];
    private readonly byte[] _data = new byte[LinkFrame.MaxData];
    private int _held;

    /// <summary>Consumes input up to the end of the next sound frame, which is valid until the next call.</summary>
    public bool TryRead(scoped ref ReadOnlySpan<byte> input, out LinkFrame frame)
    {
        while (Fill(ref input, LinkFrame.HeaderSize))
        {
            if (HeaderFault() is { } fault)
            {
                dropped(fault);
                SkipToNextStart();
                continue;
            }

            var length = _frame[2] - LinkFrame.LengthWithoutData;
            if (!Fill(ref input, LinkFrame.SizeOf(length)))
            {
                break;
            }

            _held = 0;
            if (TryCopyData(length))
            {
                frame = new(_frame[3], AddressAt(4), AddressAt(6), _data.AsSpan(0, length));
                return true;
            }

            dropped("a frame's data has a wrong CRC");
        }

        frame = default;
        return false;
    }

    private bool Fill(scoped ref ReadOnlySpan<byte> input, int size)
    {
        var count = Math.Clamp(size - _held, 0, input.Length);
        input[..count].CopyTo(_frame.AsSpan(_held));
        input = input[count..];
        _held += count;
        return _held >= size;
    }

    private string? HeaderFault()
    {
        if (!_frame.AsSpan().StartsWith(LinkFrame.Start))
        {
            return "they do not start a DNP3 frame";
        }

        if (!Crc.IsRight(_frame.AsSpan(0, LinkFrame.HeaderSize)))
        {
            return "a frame's header has a wrong CRC";
        }

        return _frame[2] < LinkFrame.LengthWithoutData ? "a frame's length is below 5" : null;
    }

    private void SkipToNextStart()
    {
        var rest = _frame.AsSpan(1, _held - 1);
        var start = rest.IndexOf(LinkFrame.Start[0]);
        rest = start < 0 ? [] : rest[start..];
        rest.CopyTo(_frame);
        _held = rest.Length;
    }

    private bool TryCopyData(int length)
    {
        var blocks = _frame.AsSpan(LinkFrame.HeaderSize);
        for (var copied = 0; copied < length; copied += LinkFrame.BlockSize)
        {
            var block = blocks[..(Math.Min(LinkFrame.BlockSize, length - copied) + Crc.Size)];
            if (!Crc.IsRight(block))
            {
                return false;
            }

            block[..^Crc.Size].CopyTo(_data.AsSpan(copied));
            blocks = blocks[block.Length..];
        }

        return true;
    }

    private LinkAddress AddressAt(int offset) => new(BinaryPrimitives.ReadUInt16LittleEndian(_frame.AsSpan(offset)));
}
