using Sep2.Schema;

namespace Sep2.Field;

/// <summary>A load that takes part in load control.</summary>
internal interface ISheddableLoad
{
    /// <summary>The bits of the device categories that it belongs to.</summary>
    IReadOnlyList<int> Categories { get; }

    /// <summary>Whether it has the means for one of a control's actions.</summary>
    bool CanFollow(EndDeviceControl control) => true;

    /// <summary>Whether it has accepted the control that it was told to follow.</summary>
    bool HasTaken(EndDeviceControl control) => true;

    /// <summary>Whether its customer stays out of a control.</summary>
    bool OptsOut(EndDeviceControl control);

    /// <param name="control">Null while none is in force.</param>
    void Follow(EndDeviceControl? control);

    /// <summary>Puts the actions of a control that it applies into a Response.</summary>
    void Describe(EndDeviceControl control, DrResponse response);

    /// <summary>How much it could shed now, in watts and in percent of what it draws. Null while that is unknown.</summary>
    (double W, double Pct)? Sheddable();
}
