namespace Sep2.Iec104;

/// <summary>Cuts a byte stream into frames. It keeps at most one incomplete frame.</summary>
internal sealed class FrameReader
{
    private readonly byte[] _partial = new byte[2 + Apci.MaxLength];
    private int _held;

    /// <summary>Takes the next frame off the input, or all of the input if it completes none.</summary>
    /// <exception cref="LinkClosedException">The stream is not 104; there is no way to find the next frame.</exception>
    public bool TryRead(scoped ref ReadOnlySpan<byte> input, scoped Span<byte> frame, out int size)
    {
        while (!input.IsEmpty)
        {
            var take = Math.Min(input.Length, _held < 2 ? 1 : 2 + _partial[1] - _held);
            input[..take].CopyTo(_partial.AsSpan(_held));
            input = input[take..];
            _held += take;
            if (_held == 1 && _partial[0] != Apci.Start)
            {
                throw new LinkClosedException(
                    CloseReason.Malformed,
                    $"a frame starts with 0x{_partial[0]:X2} instead of 0x68; check the port and whether the peer uses TLS"
                );
            }

            if (_held == 2 && _partial[1] is < Apci.MinLength or > Apci.MaxLength)
            {
                throw new LinkClosedException(
                    CloseReason.Malformed,
                    $"a frame's length is {_partial[1]}, outside 4 to 253"
                );
            }

            if (_held > 2 && _held == 2 + _partial[1])
            {
                (size, _held) = (_held, 0);
                _partial.AsSpan(0, size).CopyTo(frame);
                return true;
            }
        }

        size = 0;
        return false;
    }
}
