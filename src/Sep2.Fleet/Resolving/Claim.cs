namespace Sep2.Fleet;

/// <summary>One setting of one order, made ready for one device.</summary>
internal sealed class Claim
{
    public Claim(Order order, ModeSetting ordered, DeviceTraits device)
    {
        Order = order;
        Ordered = ordered;
        Setting = LawfulMinimum.Raise(ordered, device.Facts);
        Forms = order.Kind switch
        {
            OrderKind.Binding => StandIns.ForBinding(Setting, device),
            OrderKind.Envelope => StandIns.ForEnvelope(Setting, device),
            _ => StandIns.ForOrdinary(Setting, device),
        };
        Quantity = order.Kind == OrderKind.Share ? Mode.TargetW : device.QuantityOf(ordered.Mode);
    }

    public Order Order { get; }

    public ModeSetting Ordered { get; }

    /// <summary>What was ordered, but no lower than the lawful minimum.</summary>
    public ModeSetting Setting { get; }

    /// <summary>The settings by which the link says it. There is none if the link cannot.</summary>
    public ImmutableArray<ModeSetting> Forms { get; }

    /// <summary>Claims compete where this is the same.</summary>
    public Mode Quantity { get; }

    public Mode Mode => Ordered.Mode;

    /// <summary>Set once an order that does not resume has been overridden in this mode.</summary>
    public bool IsGivenUp { get; set; }

    public Loss LostTo(Claim? winner, LossReason reason) => new(Order, Ordered, reason, winner?.Order);
}
