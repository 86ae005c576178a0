namespace Sep2.Links;

/// <summary>Follows one direction of a connection from frame to frame, so that a trace can begin at any time.</summary>
/// <param name="traces">Those that are on, among the devices on the connection.</param>
internal sealed class FrameTap(IFrameDecoder decoder, bool sent, Func<IReadOnlyList<Trace>> traces)
{
    // Bytes that give no length by then are shown as a frame of their own.
    private const int MaxHeaderSize = 16;

    private readonly byte[] _header = new byte[MaxHeaderSize];

    // The frame is kept only while a trace is on.
    private byte[]? _frame;
    private int? _length;
    private int _seen;

    public void Take(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var taken = _length is { } length ? TakeBody(bytes, length) : TakeHeader(bytes[0]);
            bytes = bytes[taken..];
            if (_seen == _length)
            {
                EndFrame();
            }
        }
    }

    private int TakeHeader(byte next)
    {
        _header[_seen++] = next;
        var stated = decoder.LengthOf(_header.AsSpan(0, _seen));
        if (stated is not null || _seen == MaxHeaderSize)
        {
            _length = Math.Max(_seen, stated ?? 0);
            if (traces().Count > 0)
            {
                _frame = new byte[_length.Value];
                _header.AsSpan(0, _seen).CopyTo(_frame);
            }
        }

        return 1;
    }

    private int TakeBody(ReadOnlySpan<byte> bytes, int length)
    {
        var count = Math.Min(bytes.Length, length - _seen);
        if (_frame is not null)
        {
            bytes[..count].CopyTo(_frame.AsSpan(_seen));
        }

        _seen += count;
        return count;
    }

    private void EndFrame()
    {
        if (_frame is null)
        {
            decoder.Skip();
        }
        else
        {
            var summary = decoder.Describe(_frame);
            var bytes = decoder.MayHoldSecret(_frame) ? "" : BitConverter.ToString(_frame).Replace('-', ' ');
            foreach (var trace in traces())
            {
                trace.Add(sent, summary, bytes);
            }
        }

        _frame = null;
        _length = null;
        _seen = 0;
    }
}
