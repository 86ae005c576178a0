using Sep2.ClsEedi;

namespace Sep2.Links;

[LinkSettings("clseedi", "CLS.EEDI")]
internal sealed record ClsEediSettings : DriverSettings
{
    /// <summary>The MQTT topic on which the control box receives.</summary>
    public string? ToTopic { get; init; }

    /// <summary>The MQTT topic on which the control box sends.</summary>
    public string? FromTopic { get; init; }

    /// <summary>What the appliances may draw once they have lost the control box.</summary>
    public uint? FailsafeConsumptionW { get; init; }

    /// <summary>What the appliances may feed in once they have lost the control box.</summary>
    public uint? FailsafeProductionW { get; init; }

    /// <summary>The appliances that the control box trusts, each as its SKI or as its certificate in PEM.</summary>
    public NameList? Trust { get; init; }

    public override TimeSpan DefaultPollPeriod() => TimeSpan.FromMinutes(1);

    /// <summary>A limit carries its own duration, and a box that is cut off keeps it for all of that time.</summary>
    public override TimeSpan? RevertAfter() => TimeSpan.MaxValue;

    public TopicPair TopicsOf(Id<Device> device)
    {
        var standard = TopicPair.DefaultFor($"{device}");
        return new(ToTopic ?? standard.Outgoing, FromTopic ?? standard.Incoming);
    }
}
