namespace Sep2.Iec61850;

/// <summary>The ratings and settings of DRCT, under their own names, in W, var, V and seconds.</summary>
public enum DrctSetting
{
    /// <summary>The number of units.</summary>
    DERNum,

    /// <summary>0 unknown, 1 virtual or mixed, 2 reciprocating engine, 3 fuel cell, 4 PV, 5 CHP, 99 other.</summary>
    DERTyp,

    /// <summary>Rated active power.</summary>
    MaxWLim,

    /// <summary>Rated reactive power.</summary>
    MaxVArLim,
    StrDlTms,
    StopDlTms,

    /// <summary>The limit and reference of active power.</summary>
    WMax,
    VMax,
    VMin,
    VRef,
    OutPFSet,
}
