using System.Buffers;

namespace Sep2.Dnp3;

/// <summary>
/// The link layer and the transport function of either role. It takes octets and the time, and gives fragments.
/// It acknowledges confirmed user data, but sends only unconfirmed, since TCP repeats what is lost.
/// </summary>
internal sealed class LinkLayer
{
    private const int MaxCausesTold = 16;

    private readonly LinkOptions _options;
    private readonly bool _isMaster;
    private readonly FrameReader _frames;
    private readonly Reassembler _segments;
    private readonly HashSet<string> _causesTold = [];
    private int _nextSegment;
    private TimeSpan _lastHeard;
    private TimeSpan? _statusRequested;

    // It is null until the peer has reset the link.
    private bool? _expectedCountBit;

    /// <param name="maxFragment">The largest fragment that is received.</param>
    public LinkLayer(LinkOptions options, bool isMaster, int maxFragment)
    {
        _options = options;
        _isMaster = isMaster;
        _frames = new(Drop);
        _segments = new(maxFragment, Drop);
    }

    /// <summary>The frames that wait to be sent.</summary>
    public ArrayBufferWriter<byte> Output { get; } = new();

    private LinkAddress Own => _isMaster ? _options.Master : _options.Outstation;

    private LinkAddress Peer => _isMaster ? _options.Outstation : _options.Master;

    /// <summary>Consumes the input, and gives the session each fragment that it completes.</summary>
    public void Receive(ReadOnlySpan<byte> input, ISession session, TimeSpan now)
    {
        while (_frames.TryRead(ref input, out var frame))
        {
            if (!IsForUs(frame))
            {
                continue;
            }

            _lastHeard = now;
            _statusRequested = null;
            if (frame.IsPrimary && Accept(frame) && _segments.Add(frame.Data, frame.Destination) is [_, ..] fragment)
            {
                session.Receive(fragment, frame.Destination, now);
            }
        }
    }

    public void Send(ReadOnlySpan<byte> fragment)
    {
        Span<byte> segment = stackalloc byte[LinkFrame.MaxData];

        // A first segment may have any number. Wireshark 4.0 joins the wrong segments once numbers wrap within a fragment.
        var segments = (fragment.Length + segment.Length - 2) / (segment.Length - 1);
        if (_nextSegment + segments > Reassembler.SequenceMask + 1)
        {
            _nextSegment = 0;
        }

        for (var isFirst = true; !fragment.IsEmpty; isFirst = false)
        {
            var length = Math.Min(fragment.Length, segment.Length - 1);
            fragment[..length].CopyTo(segment[1..]);
            fragment = fragment[length..];
            segment[0] = (byte)(
                (isFirst ? Reassembler.First : 0)
                | (fragment.IsEmpty ? Reassembler.Final : 0)
                | (_nextSegment++ & Reassembler.SequenceMask)
            );
            Write(LinkFunction.UnconfirmedUserData, segment[..(length + 1)]);
        }
    }

    /// <returns>When it is next needed.</returns>
    /// <exception cref="LinkClosedException">The peer has fallen silent.</exception>
    public TimeSpan Tick(TimeSpan now)
    {
        if (_statusRequested is null && now >= _lastHeard + _options.KeepAlive)
        {
            _statusRequested = now;
            Write(LinkFunction.RequestLinkStatus);
        }

        var deadline = (_statusRequested + _options.KeepAliveTimeout) ?? (_lastHeard + _options.KeepAlive);
        return now < deadline
            ? deadline
            : throw new LinkClosedException($"address {Peer} did not answer a request for its link status");
    }

    /// <summary>Tells the application why something got no answer.</summary>
    public void Drop(string cause)
    {
        if (_causesTold.Count < MaxCausesTold && _causesTold.Add(cause))
        {
            _options.OnDropped?.Invoke(cause);
        }
    }

    private bool IsForUs(LinkFrame frame)
    {
        var isBroadcast = frame.Destination.IsBroadcast && !_isMaster;
        if (frame.Source != Peer || (frame.Destination != Own && !isBroadcast))
        {
            Drop($"a frame goes from address {frame.Source} to {frame.Destination}, and not from {Peer} to {Own}");
            return false;
        }

        if (frame.IsFromMaster == _isMaster)
        {
            Drop($"a frame comes from another {(_isMaster ? "master" : "outstation")}");
            return false;
        }

        return true;
    }

    /// <summary>Answers as a secondary station, and says whether the frame has new user data.</summary>
    private bool Accept(LinkFrame frame)
    {
        var hasData = frame.Function is LinkFunction.ConfirmedUserData or LinkFunction.UnconfirmedUserData;
        var isCounted = frame.Function is LinkFunction.ConfirmedUserData or LinkFunction.TestLinkStates;
        if (frame.Data.IsEmpty == hasData || frame.IsCountBitValid != isCounted)
        {
            Drop("a frame's control octet does not fit its function or its length");
            return false;
        }

        if (frame.Function == LinkFunction.UnconfirmedUserData)
        {
            return true;
        }

        // Every outstation on the link would answer a broadcast at once.
        if (frame.Destination.IsBroadcast)
        {
            Drop("a broadcast is not unconfirmed user data");
            return false;
        }

        if (isCounted)
        {
            return Acknowledge(frame) && hasData;
        }

        switch (frame.Function)
        {
            case LinkFunction.ResetLinkStates:
                _expectedCountBit = true;
                Write(LinkFunction.Ack);
                break;
            case LinkFunction.RequestLinkStatus:
                Write(LinkFunction.LinkStatus);
                break;
            default:
                Write(LinkFunction.NotSupported);
                break;
        }

        return false;
    }

    /// <returns>Whether the frame is the next one, and not a repeat.</returns>
    private bool Acknowledge(LinkFrame frame)
    {
        Write(_expectedCountBit is null ? LinkFunction.Nack : LinkFunction.Ack);
        if (frame.CountBit != _expectedCountBit)
        {
            return false;
        }

        _expectedCountBit = !frame.CountBit;
        return true;
    }

    private void Write(LinkFunction function, ReadOnlySpan<byte> data = default)
    {
        var control = (byte)((byte)function | (_isMaster ? LinkFrame.FromMaster : 0));
        Output.Advance(new LinkFrame(control, Peer, Own, data).WriteTo(Output.GetSpan(LinkFrame.MaxSize)));
    }
}
