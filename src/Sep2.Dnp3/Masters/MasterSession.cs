namespace Sep2.Dnp3;

/// <summary>A request that waits for its response.</summary>
internal sealed class Exchange : TaskCompletionSource<Response>
{
    public int ExpectedSequence { get; set; }

    public TimeSpan Deadline { get; set; }

    public int Fragments { get; set; }

    /// <summary>The fragments so far.</summary>
    public Response? Response { get; set; }

    public Exception? Failure { get; set; }

    public bool IsOver { get; set; }
}

/// <summary>The master's application layer: one request at a time, and the confirmation of what arrives.</summary>
internal sealed class MasterSession(LinkLayer link, MasterOptions options) : ISession
{
    private const int MaxFragments = 100_000;
    private const int MaxValues = 1_000_000;

    private int _sequence;
    private byte[] _lastUnsolicited = [];

    /// <summary>It stays here after it is over, until the application has been told.</summary>
    public Exchange? Exchange { get; set; }

    /// <returns>Null for a function that gets no response.</returns>
    public Exchange? Send(FunctionCode function, ReadOnlySpan<byte> objects, TimeSpan now)
    {
        var control = FragmentControl.Of(_sequence);
        _sequence = control.NextSequence;
        link.Send([control.Octet, (byte)function, .. objects]);
        Exchange = function.IsAnswered()
            ? new() { ExpectedSequence = control.Sequence, Deadline = now + options.ResponseTimeout }
            : null;
        return Exchange;
    }

    public void Receive(ReadOnlySpan<byte> fragment, LinkAddress destination, TimeSpan now)
    {
        var control = new FragmentControl(fragment[0]);
        switch (fragment)
        {
            case [_, (byte)FunctionCode.UnsolicitedResponse, _, _, ..] when control.IsUnsolicited:
                ReceiveUnsolicited(control, fragment);
                break;
            case [_, (byte)FunctionCode.Response, _, _, ..]
                when Exchange is { IsOver: false } exchange
                    && !control.IsUnsolicited
                    && control.Sequence == exchange.ExpectedSequence
                    && control.IsFirst == (exchange.Response is null):
                ReceiveSolicited(exchange, control, ResponseReader.Read(fragment), now);
                break;
            default:
                link.Drop("a fragment is not the response that is awaited");
                break;
        }
    }

    public TimeSpan Tick(TimeSpan now)
    {
        if (Exchange is not { IsOver: false } exchange)
        {
            return TimeSpan.MaxValue;
        }

        if (now < exchange.Deadline)
        {
            return exchange.Deadline;
        }

        exchange.Failure = new TimeoutException(
            $"Outstation {options.Link.Outstation} did not respond to master {options.Link.Master} within {options.ResponseTimeout.TotalSeconds} s."
        );
        exchange.IsOver = true;
        return TimeSpan.MaxValue;
    }

    private void ReceiveUnsolicited(FragmentControl control, ReadOnlySpan<byte> fragment)
    {
        if (options.OnFragment is null && fragment.Length > FragmentControl.ResponseHeaderSize)
        {
            return;
        }

        // An outstation that has missed our confirmation sends the same octets again.
        if (!fragment.SequenceEqual(_lastUnsolicited))
        {
            var response = ResponseReader.Read(fragment);
            options.OnFragment?.Invoke(response);
            if (response.Fault is not null)
            {
                return;
            }

            _lastUnsolicited = fragment.ToArray();
        }

        Confirm(control);
    }

    private void ReceiveSolicited(Exchange exchange, FragmentControl control, Response part, TimeSpan now)
    {
        options.OnFragment?.Invoke(part);
        var whole = exchange.Response ??= control.IsFinal ? part : new();
        if (whole != part)
        {
            whole.Values.AddRange(part.Values);
            whole.PassedOver = [.. whole.PassedOver.Union(part.PassedOver)];
            whole.Indications = part.Indications | whole.Errors;
            whole.Objects = part.Objects;
            whole.Fault = part.Fault;
        }

        if (++exchange.Fragments > MaxFragments || whole.Values.Count > MaxValues)
        {
            whole.Fault = $"it has more than {MaxFragments} fragments or {MaxValues} values";
        }

        if (whole.Fault is null)
        {
            Confirm(control);
        }

        // A late fragment of this response must not pass for the answer to the next request.
        _sequence = control.NextSequence;
        exchange.ExpectedSequence = control.NextSequence;
        exchange.Deadline = now + options.ResponseTimeout;
        exchange.IsOver = control.IsFinal || whole.Fault is not null;
    }

    private void Confirm(FragmentControl control)
    {
        if (control.NeedsConfirmation)
        {
            var confirmation = FragmentControl.Of(control.Sequence, isUnsolicited: control.IsUnsolicited);
            link.Send([confirmation.Octet, (byte)FunctionCode.Confirm]);
        }
    }
}
