namespace Sep2.Iec61850;

/// <summary>The server's side of the four control models. Its callers take turns.</summary>
internal sealed class ServedControls(IedServer server)
{
    private static readonly TimeSpan SelectionTime = TimeSpan.FromSeconds(30);

    private readonly Dictionary<ObjectName, (Peer Peer, long Since, MmsValue? Value)> _selections = [];

    /// <summary>Reading SBO selects, and gives an empty string where that fails.</summary>
    public MmsValue Select(ObjectName sbo, Peer peer) =>
        MmsValue.Of(
            !peer.ReadOnly
            && ModelOf(sbo.Parent) == ControlModel.SelectBeforeOperate
            && Select(sbo.Parent, peer, null) is null
                ? sbo.Parent.ToString()
                : ""
        );

    /// <summary>Takes a write to Oper, SBOw or Cancel.</summary>
    public async Task<Refusal?> WriteAsync(ObjectName item, MmsType type, MmsValue command, Peer peer)
    {
        var (control, model) = (item.Parent, ModelOf(item.Parent));
        var value = type.Pick(command, "ctlVal") ?? command;
        var refusal = item.Last switch
        {
            _ when peer.ReadOnly => Refusal.ReadOnly,
            _ when model == ControlModel.StatusOnly => new Refusal(AddCause.NotSupported, "the object is status-only"),
            "Cancel" => Deselect(control, peer, null),
            _ when type.Pick(command, "Test")?.IsTrue == true => new Refusal(
                AddCause.BlockedByMode,
                "it is a test command, and the node is not in test mode"
            ),
            "SBOw" => model == ControlModel.SelectBeforeOperateEnhanced
                ? Select(control, peer, value)
                : new Refusal(AddCause.NotSupported, "the control model has no SBOw"),
            _ => (model is ControlModel.Direct or ControlModel.DirectEnhanced ? null : Deselect(control, peer, value))
                ?? await server.Logic.OperateAsync(control, value, peer),
        };
        if (refusal is not null)
        {
            peer.BeforeResponse.Add(LastApplError.Write(item, type, command, refusal.Cause));
        }
        else if (item.Last == "Oper" && model >= ControlModel.DirectEnhanced)
        {
            peer.AfterResponse.Add(new(new([item]), [command]));
        }

        return refusal;
    }

    private ControlModel ModelOf(ObjectName control) =>
        (ControlModel)(server.Get(control.Under("CF") / "ctlModel")?.Raw ?? 0);

    private Peer? HolderOf(ObjectName control) =>
        _selections.TryGetValue(control, out var selection)
        && !selection.Peer.IsGone
        && server.Clock.GetElapsedTime(selection.Since) < SelectionTime
            ? selection.Peer
            : null;

    private Refusal? Select(ObjectName control, Peer peer, MmsValue? value)
    {
        if (HolderOf(control) is { } holder && holder != peer)
        {
            return new(AddCause.LockedByOtherClient, "another client has selected the object");
        }

        _selections[control] = (peer, server.Clock.GetTimestamp(), value);
        return null;
    }

    private Refusal? Deselect(ObjectName control, Peer peer, MmsValue? operated)
    {
        if (HolderOf(control) is var holder && holder != peer)
        {
            return holder is null
                ? new(
                    AddCause.ObjectNotSelected,
                    $"the object was not selected within the last {SelectionTime.TotalSeconds} s"
                )
                : new(AddCause.LockedByOtherClient, "another client has selected the object");
        }

        _selections.Remove(control, out var selection);
        return operated is null || selection.Value?.Equals(operated) != false
            ? null
            : new(AddCause.InconsistentParameters, "another value was selected");
    }
}
