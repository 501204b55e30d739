"""FIX 5.0 SP2 over FIXT.1.1, as what it adds to FIX 4.4. `dictionary.py` gives the notation.

The extension packs describe swaps and other derivatives in some 2,500 more tags, which are left out. Where
5.0 is looser about naming an order, 4.4's required tags stay. So do its free SymbolSfx and trading session IDs.
"""

# Not compiled: it is a table.

from typing import Final

LAST_TAG: Final = 2964
UNUSED_TAGS: Final = """
    20 24 46-47 51 76 86 92 101 105 109 125 166 173-187 204-205 219 261 314 319 370 439-440 449-450 465 653 831 995
    1004 1010 1076-1078 1307 1359-1360 2850 2852-2861 2875
"""
MESSAGE_TYPES: Final = """
    BI BJ BK BL BM BN BO BP BQ BR BS BT BU BV BW BX BY BZ CA CB CC CD CE CF CG CH CI CJ CK CL CM CN CO CQ CR CS CT
    CU CV CW CX CY CZ DA DB DC DD DE DF DG DH DI DJ DK DL DM DN DO DP DQ DR DS DT DU DV DW DX DY DZ EA EB
"""

HEADER: Final = "1128 1129 1156"
COMPONENTS: Final = {
    "Instrument": "965 969 1151 1227",
    "Parties": "453(448 447 452 2376 802(523 803))",
}
BODIES: Final = {
    "3": "1130 1131 1406",
    "5": "1409",
    "A": "58 354 355 925 1137! 1400 1401 1402 1403 1404 1407 1408 1409",
    "D": """
        78(79 661 736 2927 467 2727 539(524 525 538 2384 804(545 805)) 209 80 1752 1753 1754 1755) 522 768(769 770
        771 2839 1033 1034 1035 1727 2831 2832 2833 2834) 797 957(958 959 960) 1028 1029 1030 1031 1032 1080 1081
        1082 1083 1084 1085 1086 1087 1088 1089 1090 1091 1092 1094 1096 1097 1098 1099 1100 1101 1102 1103 1104
        1105 1106 1107 1108 1109 1110 1111 1112 1113 1114 1133 1138 1233 1238 1300 1390 1461(1462 1463 1464 1818
        2433(2434 2435)) 1608 1624(1625 1673 1626 1627) 1628 1629 1685 1688 1724 1725 1726 1740 1741 1742 1803 1804
        1805 1806 1812(1813 1814) 1815 1816 1822 1868(1869 1870) 1916 1934 2102 2351 2352 2362 2404 2422 2524 2525
        2593(2594 2595) 2668(2669 2670) 2676 2704 2795 2828 2829 2838 2882 2883 2884 2897 2899 2922 2950 2964
    """,
    "F": "100 1133 1300 2351 2352 2404 2422",
    "G": """
        78(79 661 736 2927 467 2727 539(524 525 538 2384 804(545 805)) 209 80 1752 1753 1754 1755) 232(233 234) 522
        768(769 770 771 2839 1033 1034 1035 1727 2831 2832 2833 2834) 957(958 959 960) 1028 1029 1030 1031 1032 1082
        1083 1084 1085 1086 1087 1088 1089 1090 1091 1092 1094 1096 1097 1098 1099 1100 1101 1102 1103 1104 1105
        1106 1107 1108 1109 1110 1111 1112 1113 1114 1133 1138 1233 1238 1300 1390 1461(1462 1463 1464 1818
        2433(2434 2435)) 1608 1624(1625 1673 1626 1627) 1628 1629 1685 1688 1724 1725 1726 1803 1804 1805 1810 1811
        1812(1813 1814) 1815 1816 1822 1868(1869 1870) 1916 2102 2351 2352 2362 2404 2422 2593(2594 2595) 2676 2679
        2704 2795 2828 2829 2838 2882 2883 2884 2897 2899 2922 2950 2964
    """,
    "H": "1300",
    "V": """
        146!($Instrument $Attributes $Financing 711($Underlying) $Legs 218 220 2950 221 222 662 663 699 761 15 2897
        537 63 64 271 1500) 1070 1310(1301 1300) 2447 $Parties
    """,
    "W": "268!(269! 278 270 271 272 273 282 37 1003 346 290 1023) 779!",
    "X": "268!(279! 285 269 278 55 270 271 272 273 282 37 1003 346)",
    "c": """
        218 220 221 222 232(233 234) 235 236 376 662 663 696 697 698 699 701 761 1300 1301 2351 2352 2404 2897 2950
        $Financing
    """,
    "e": "1300 1301 2897 $Financing",
    "g": "207 1300 1301",
    "j": "1130 1131 1406",
    "q": "1300 1301 1461(1462 1463 1464 1818 2433(2434 2435)) $Parties",
    "r": "1369!",
    "x": "1300 1301 1465 1470 1471 2897",
    "y": "146(55 167 561 15)",
    "AF": "1461(1462 1463 1464 1818 2433(2434 2435))",
}

FIELDS: Final = """
13 CommType char + 7 8
18 ExecInst words + T f g h i j k l m n o p q r s t u v w x y z
22 SecurityIDSource text + K L M N P Q R S T U V W X Y
39 OrdStatus char + 5
40 OrdType char + 5 A B C F H Q R S
54 Side char + H
59 TimeInForce char + 8 9 A B C
63 SettlType text + B C
77 PositionEffect char + D N
102 CxlRejReason int + 7 8 18
103 OrdRejReason int + 12 16 18 19 20 21 22 23 24 25 26 27 28 29
150 ExecType char + J K L M N
167 SecurityType text + ? CN DR MN TB BAB BDN CAN CAP CDS CFD CMB CTB ETC ETF ETN FLR FRA FRN FWD IRS JCD MMF NCD
    NCP OOC OOF OOP RCD SFP SOV TDR TMB TRS BNST CAMM CASH CLCP CLLR CPIB EUTD FXBN FXDN PROV SLQN TFRN TLQN TMCP
    VRDO EQFWD EUFRN EUMTN EUNCP FXFWD FXNDF FXNDS INDEX MCPIB Other BDBSKT DVPLDG EQBSKT EXOTIC FXSPOT FXSWAP
    PRCORP DIGITAL EUSTLQN FUTSWAP FWDSWAP SPOTFWD VARSWAP COLLBSKT MRGNLOAN RTRNSWAP SECDERIV SWAPTION XMISSION
    CMDTYSWAP CRLTNSWAP DIMSUMSOV DVDNDSWAP LOANLEASE SPREADBET DIMSUMCORP FWDFRTAGMT PRTFLIOSWAP
201 PutOrCall int + 2 3
209 AllocHandlInst int 1 2 3 4
221 BenchmarkCurveName text IBR BKBM CDOR ESTR SOFR SORA SWAP TIIE AONIA AUBSW BUBOR CD91D CIBOR CORRA EIBOR EONIA
    HIBOR JIBAR LIBID LIBOR MIBOR NIBOR OTHER SARON SONIA TIBOR TLREF TONAR WIBOR EUREPO FEDEFF KLIBOR NZONIA PHIREF
    PRIBOR REIBOR SAIBOR STIBOR TELBOR THBFIX AONIA-R DIRR-TN EURIBOR Euribor FEDOPEN GCFREPO ISDAFIX MOSPRIM
    MuniAAA Treasury EONIASWAP EUROSWISS EURODOLLAR FutureSWAP Pfandbriefe FixingRepoRate
233 StipulationType text + ABS CPP CPR CPY HEP MHP MPR PPC PSA SMM YTM POOL REFPX ADDTRM AVFICO AVSIZE MAXBAL PAYOFF
    REFINT ORIGAMT PRIMARY REFPRIN TRANCHE AVAILQTY DISCOUNT LEAVEQTY ORDRINCR REFTRADE ROLLTYPE INCURRCVY MAXORDQTY
    POOLEFFDT REFPOLICY SECRDLIST INTERNALPX NOREFOBLIG INTERNALQTY LOCLJRSDCTN MODEQTYDLVY RELVJRSDCTN UNKREFOBLIG
    BROKERCREDIT POOLINITFCTR SUBSTITUTION TRADERCREDIT ALLGUARANTEES COMPSECFLLBCK MULTEXCHFLLBCK SALESCREDITOVR
235 YieldType text PUT BOOK CALL MARK TRUE CLOSE GROSS WORST ANNUAL CHANGE SIMPLE TENDER ATISSUE CURRENT OPENAVG
    AFTERTAX COMPOUND LASTYEAR MATURITY PROCEEDS TAXEQUIV GOVTEQUIV INFLATION LASTCLOSE LASTMONTH PREVCLOSE
    VALUE1_32 NEXTREFUND SEMIANNUAL AVGMATURITY LASTQUARTER LONGAVGLIFE SHORTAVGLIFE INVERSEFLOATER
269 MDEntryType char + D E F G H J K L M N O P Q R S T U V W X Y Z a b c d e g h i t
279 MDUpdateAction char + 3 4 5
281 MDReqRejReason char + D
321 SecurityRequestType int + 4 5 6 7 8 9
323 SecurityResponseType int + 3 4
326 SecurityTradingStatus int + 24 25 26 27
327 HaltReasonInt int 0 1 2 3 4 5
338 TradSesMethod int + 4
347 MessageEncoding text
373 SessionRejectReason int + 18
378 ExecRestatementReason int + 11 12 13 14 15 16 17 18 19 20
380 BusinessRejectReason int + 8 9 10 18
388 DiscretionInst char + 7
423 PriceType int + 12 13 14 15 16 17 18 19 20 21 22 23 24 25
447 PartyIDSource char + J K L M N O P Q R S T U
452 PartyRole int + 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66 67 68 69 70
    71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89 90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105
    106 107 109 110 111 112 113 114 115 116 117 118 119 120 121 122 123 124 125 126 127
522 OwnerType int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22
528 OrderCapacity char + M
529 OrderRestrictions words + B C D E F G H I
530 MassCancelRequestType char + 8 9 A B C
531 MassCancelResponse char + 8 9 A B C
532 MassCancelRejectReason int + 7 8 9 10 11
537 QuoteType int 0 1 2 3 4
559 SecurityListRequestType int + 5
581 AccountType int + 9 10 11 12 13
582 CustOrderCapacity int + 5
585 MassStatusReqType int + 9 10
660 AcctIDSource int + 6
768 NoTrdRegTimestamps count
769 TrdRegTimestamp time
770 TrdRegTimestampType int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
    33 34
771 TrdRegTimestampOrigin text
779 LastUpdateTime time
797 CopyMsgIndicator flag
803 PartySubIDType int + 27 28 29 30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56
    57 58 59 60 61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87
827 ExpirationCycle int + 2
836 PegOffsetType int + 4
851 LastLiquidityInd int + 0 4 5 6 7 8 9 10 11
854 QtyType int + 2
865 EventType int + 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27
871 InstrAttribType int + 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39 40 41
875 CPProgram int + 3 4 5 6 7 8
877 UnderlyingCPProgram int
919 DeliveryType int + 4
925 NewPassword text
957 NoStrategyParameters count
958 StrategyParameterName text
959 StrategyParameterType int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29
960 StrategyParameterValue text
965 SecurityStatus text 1 2 3 4 5 6 7 8 9 10 11
969 MinPriceIncrement decimal
1003 TradeID text
1023 MDPriceLevel int
1028 ManualOrderIndicator flag
1029 CustDirectedOrder flag
1030 ReceivedDeptID text
1031 CustOrderHandlingInst words A B C D E F G H J W X Y Z F0 F3 F6 F7 F8 F9 FA FB FC FD FH FI FJ FK FL FM FN FO FP
    FQ FR FS FT FW FX FY FZ Fb Fc Fd Fe IO ND NH TS ADD AON CND CNH CSH DIR DLO E.W FOK IDX IOC ISO LOC LOO MAC MAO
    MOC MOO MPT MQT MTL OPT OVD PEG RSV S.W SCL SLR TMO WRK
1032 OrderHandlingInstSource int 1 2
1033 DeskType text A B C D O S T AR CR EC FB IN IS PF PR PT SW TR
1034 DeskTypeSource int 1
1035 DeskOrderHandlingInst words
1070 MDQuoteType int 0 1 2 3 4
1080 RefOrderID text
1081 RefOrderIDSource char 0 1 2 3 4 5 6 7 8 9 A
1082 SecondaryDisplayQty qty
1083 DisplayWhen char 1 2
1084 DisplayMethod char 1 2 3 4
1085 DisplayLowQty qty
1086 DisplayHighQty qty
1087 DisplayMinIncr qty
1088 RefreshQty qty
1089 MatchIncrement qty
1090 MaxPriceLevels int
1091 PreTradeAnonymity flag
1092 PriceProtectionScope char 0 1 2 3
1094 PegPriceType int 1 2 3 4 5 7 8 9 10
1096 PegSecurityIDSource text
1097 PegSecurityID text
1098 PegSymbol text
1099 PegSecurityDesc text
1100 TriggerType char 1 2 3 4 5
1101 TriggerAction char 1 2 3
1102 TriggerPrice price
1103 TriggerSymbol text
1104 TriggerSecurityID text
1105 TriggerSecurityIDSource text
1106 TriggerSecurityDesc text
1107 TriggerPriceType char 1 2 3 4 5 6
1108 TriggerPriceTypeScope char 0 1 2 3
1109 TriggerPriceDirection char D U
1110 TriggerNewPrice price
1111 TriggerOrderType char 1 2
1112 TriggerNewQty qty
1113 TriggerTradingSessionID text
1114 TriggerTradingSessionSubID text
1128 ApplVerID text 0 1 2 3 4 5 6 7 8 9
1129 CstmApplVerID text
1130 RefApplVerID text
1131 RefCstmApplVerID text
1133 ExDestinationIDSource char B C D E G
1137 DefaultApplVerID text
1138 DisplayQty qty
1151 SecurityGroup text
1156 ApplExtID int
1227 ProductComplex text
1233 CommRate decimal
1238 CommUnitOfMeasure text
1300 MarketSegmentID text
1301 MarketID text
1310 NoMarketSegments count
1369 MassActionReportID text
1390 TradePublishIndicator int 0 1 2 3
1400 EncryptedPasswordMethod int
1401 EncryptedPasswordLen length
1402 EncryptedPassword data
1403 EncryptedNewPasswordLen length
1404 EncryptedNewPassword data
1406 RefApplExtID int
1407 DefaultApplExtID int
1408 DefaultCstmApplVerID text
1409 SessionStatus int 0 1 2 3 4 5 6 7 8
1461 NoTargetPartyIDs count
1462 TargetPartyID text
1463 TargetPartyIDSource char
1464 TargetPartyRole int
1465 SecurityListID text
1470 SecurityListType int 1 2 3 4
1471 SecurityListTypeSource int 1 2 3
1500 MDStreamID text
1608 InitialDisplayQty qty
1624 NoMatchInst count
1625 MatchInst int 1 2
1626 MatchAttribTagID int
1627 MatchAttribValue text
1628 TriggerScope int 0 1 2 3 4 5
1629 ExposureDuration int
1673 MatchInstMarketID text
1685 ThrottleInst int 0 1
1688 ShortSaleExemptionReason int 0 1 2 3 4 5 6 7 8 9
1724 OrderOrigination int 1 2 3 4 5 6 7
1725 OriginatingDeptID text
1726 ReceivingDeptID text
1727 InformationBarrierID text
1740 TradePriceNegotiationMethod int 0 1 2 3 4 5 6
1741 UpfrontPriceType int 1 3
1742 UpfrontPrice price
1752 CustodialLotID text
1753 VersusPurchaseDate date
1754 VersusPurchasePrice price
1755 CurrentCostBasis decimal
1803 AuctionType int 0 1 2 3 4 5 6 7 8
1804 AuctionAllocationPct decimal
1805 AuctionInstruction int 0 1
1806 RefClOrdID text
1810 ReleaseInstruction int 1 2
1811 ReleaseQty qty
1812 NoDisclosureInstructions count
1813 DisclosureType int 1 2 3 4 5 6 7
1814 DisclosureInstruction int 0 1 2
1815 TradingCapacity int 1 2 3 4 5 6 7 8
1816 ClearingAccountType int 1 2 3
1818 TargetPartyRoleQualifier int
1822 MinQtyMethod int 1 2
1868 NoValueChecks count
1869 ValueCheckType int 1 2 3
1870 ValueCheckAction int 0 1 2
1916 ExposureDurationUnit int
1934 RegulatoryReportType int 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
    32 33 34
2102 ShortMarkingExemptIndicator flag
2351 EncodedComplianceTextLen length
2352 EncodedComplianceText data
2362 SelfMatchPreventionID text
2376 PartyRoleQualifier int
2384 NestedPartyRoleQualifier int
2404 ComplianceText text
2422 OrderRequestID int
2433 NoTargetPartySubIDs count
2434 TargetPartySubID text
2435 TargetPartySubIDType int
2447 FastMarketIndicator flag
2524 TradeReportingIndicator int 0 1 2 3 4 5 6 7 8 9
2525 AffiliatedFirmsTradeIndicator flag
2593 NoOrderAttributes count
2594 OrderAttributeType int 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14
2595 OrderAttributeValue text
2668 NoTrdRegPublications count
2669 TrdRegPublicationType int 0 1 2 3 4 5 6
2670 TrdRegPublicationReason int 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16
2676 MaximumPriceDeviation decimal
2679 OrderOwnershipIndicator int 0 1 2 3
2704 ExDestinationType int 0 1 2 3
2727 AllocLegRefID text
2795 OffshoreIndicator int 0 1 2
2828 CurrentDisplayPrice price
2829 DuplicateClOrdIDIndicator flag
2831 NBBOEntryType int 0 1 2
2832 NBBOPrice price
2833 NBBOQty qty
2834 NBBOSource int 0 1 2 3
2838 CurrentWorkingPrice price
2839 TrdRegTimestampManualIndicator flag
2882 ContraOrderOrigination int
2883 RoutingArrangmentIndicator int 0 1
2884 ContraRoutingArrangmentIndicator int
2897 CurrencyCodeSource text 1 2 4 6 S Y
2899 SettlCurrencyCodeSource text
2922 CommCurrencyCodeSource text
2927 AllocSettlCurrencyCodeSource text
2950 BenchmarkCurveCurrencyCodeSource text
2964 SelfMatchPreventionInstruction int 1 2 3
"""
