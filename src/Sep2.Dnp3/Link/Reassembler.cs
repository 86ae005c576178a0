namespace Sep2.Dnp3;

/// <summary>The receiving half of the transport function: it joins segments into an application fragment.</summary>
/// <param name="dropped">Hears why segments were dropped.</param>
internal sealed class Reassembler(int maxFragment, Action<string> dropped)
{
    public const byte Final = 0x80;
    public const byte First = 0x40;
    public const byte SequenceMask = 0x3F;

    private readonly byte[] _fragment = new byte[maxFragment];
    private int _length;
    private LinkAddress _destination;

    // The header of the last segment, while a fragment is incomplete.
    private byte? _previous;

    /// <returns>The fragment that the segment completes, valid until the next call. Otherwise it is empty.</returns>
    public ReadOnlySpan<byte> Add(ReadOnlySpan<byte> segment, LinkAddress destination)
    {
        var header = segment[0];
        var data = segment[1..];
        if ((header & First) != 0)
        {
            _length = 0;
            _destination = destination;
        }
        else if (header == _previous && _fragment.AsSpan(0, _length).EndsWith(data))
        {
            // A repeated segment does not spoil its fragment.
            return [];
        }
        else if (((_previous + 1) & SequenceMask) != (header & SequenceMask) || destination != _destination)
        {
            return Drop("a transport segment is out of sequence");
        }

        if (_length + data.Length > maxFragment)
        {
            return Drop($"a fragment has more than {maxFragment} octets");
        }

        data.CopyTo(_fragment.AsSpan(_length));
        _length += data.Length;
        var isFinal = (header & Final) != 0;
        _previous = isFinal ? null : header;
        return isFinal ? _fragment.AsSpan(0, _length) : [];
    }

    private ReadOnlySpan<byte> Drop(string cause)
    {
        _previous = null;
        dropped(cause);
        return [];
    }
}
