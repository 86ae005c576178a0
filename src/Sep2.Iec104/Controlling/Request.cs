namespace Sep2.Iec104;

/// <summary>One request of the controlling station: what it sends, what it waits for, and how far it has come.</summary>
internal sealed class Request(Asdu activation)
{
    public Asdu Activation => activation;

    /// <summary>Sent first, if there is one.</summary>
    public Asdu? Selection { get; init; }

    public bool AwaitsTermination { get; init; }

    /// <summary>Picks the monitored objects that answer this request.</summary>
    public Func<MonitoredObject, bool>? IsAnswer { get; init; }

    /// <summary>The request is not done before an answer has come.</summary>
    public bool AwaitsAnswer { get; init; }

    public (TypeId, CommonAddress, ObjectAddress) Key => KeyOf(activation);

    public RequestStage Stage { get; set; }

    public TimeSpan Deadline { get; set; }

    public LinkedListNode<Outbox.Entry>? Place { get; set; }

    /// <summary>Nothing can be a reply to a request that is still waiting for the window.</summary>
    public bool HasLeft => Place is { List: null };

    public List<MonitoredObject> Answers { get; } = [];

    public TaskCompletionSource<IReadOnlyList<MonitoredObject>> Completion { get; } =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    public static (TypeId, CommonAddress, ObjectAddress) KeyOf(Asdu asdu) =>
        (asdu.Type.WithoutTimeTag(), asdu.Station, asdu.AddressAt(0));

    /// <summary>
    /// Replies carry no request number. Comparing the mirrored value keeps the late confirmation
    /// of an earlier set-point from passing for that of this one.
    /// </summary>
    public bool IsMirroredBy(Asdu reply)
    {
        if (!HasLeft || reply.IsTest || reply.Type != activation.Type)
        {
            return false;
        }

        if (!reply.Type.IsCommand())
        {
            return reply.Type is not (TypeId.C_IC_NA_1 or TypeId.C_CI_NA_1)
                || reply.ElementAt(0)[0] == activation.ElementAt(0)[0];
        }

        var (mirrored, select) = CommandCodec.Read(reply, TimeZoneInfo.Utc);
        return select == (Stage == RequestStage.Selection)
            && mirrored.Value == CommandCodec.Read(activation, TimeZoneInfo.Utc).Command.Value;
    }

    public override string ToString() =>
        $"{activation.Type} for object {activation.AddressAt(0)} at common address {activation.Station}";
}
