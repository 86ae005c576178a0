using Sep2.Schema;

namespace Sep2.Field;

/// <summary>A load that takes part in load control.</summary>
internal interface ISheddableLoad
{
    /// <summary>The bits of the device categories that it belongs to.</summary>
    IReadOnlyList<int> Categories { get; }

    /// <summary>Whether its customer stays out of a control.</summary>
    bool OptsOut(EndDeviceControl control);

    /// <param name="control">Null while none is in force.</param>
    void Follow(EndDeviceControl? control);

    /// <summary>Puts the actions of a control that it applies into a Response.</summary>
    void Describe(EndDeviceControl control, DrResponse response);

    /// <summary>How much it could shed now, in watts and in percent of what it draws.</summary>
    (double W, double Pct) Sheddable();
}
